/** The packages that checks and notification rules are made of. */
import { createHash } from "node:crypto";
import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { withNewColumn } from "../tables/table.ts";
import { stringify } from "../values/format.ts";
import { type Package, step } from "./package.ts";

export const schema: Package = {
  flux: `fieldsAsCols = (tables=<-) => tables |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")`,
};

export const monitor: Package = {
  flux: `
import "experimental"
import "influxdata/influxdb"
import "influxdata/influxdb/schema"

bucket = "_monitoring"
levelOK = "ok"
levelInfo = "info"
levelWarn = "warn"
levelCrit = "crit"
levelUnknown = "unknown"
write = (tables=<-) => tables |> experimental.to(bucket)
log = (tables=<-) => tables |> experimental.to(bucket)

_keyed = (tables=<-, columns) => tables |> experimental.group(mode: "extend", columns: columns)
_tagged = (tables=<-, o) => tables |> experimental.set(o) |> _keyed(columns: experimental.objectKeys(o))
_stored = (kind, start, stop, fn) =>
    influxdb.from(bucket) |> range(start, stop) |> filter(fn: (r) => r._measurement == kind) |> filter(fn) |> schema.fieldsAsCols()
from = (start, stop=now(), fn=(r) => true) => _stored(kind: "statuses", start: start, stop: stop, fn: fn)
logs = (start, fn, stop=now()) => _stored(kind: "notifications", start: start, stop: stop, fn: fn)

check = (tables=<-, data, messageFn, crit=(r) => false, warn=(r) => false, info=(r) => false, ok=(r) => true) => {
    status = (r) => ({r with
        _level: if crit(r) then "crit" else if warn(r) then "warn" else if info(r) then "info" else if ok(r) then "ok" else "unknown",
        _time: now(),
        _source_timestamp: int(v: r._time),
        _measurement: "statuses",
        _source_measurement: r._measurement,
        _check_id: data._check_id,
        _check_name: data._check_name,
        _type: data._type,
    })

    return tables
        |> _tagged(o: data.tags)
        |> map(fn: status)
        |> map(fn: (r) => ({r with _message: messageFn(r)}))
        |> _keyed(columns: ["_check_id", "_check_name", "_level", "_source_measurement", "_type"])
        |> write()
}

notify = (tables=<-, endpoint, data) =>
    tables
        |> _tagged(o: data)
        |> map(fn: (r) => ({r with _time: now(), _status_timestamp: int(v: r._time), _measurement: "notifications"}))
        |> endpoint()
        |> _keyed(columns: ["_sent"])
        |> log()

deadman = (tables=<-, t) => tables |> max(column: "_time") |> map(fn: (r) => ({r with dead: r._time < t}))

// Follows each series across its levels, and keeps the rows at which a score moves as wanted.
_moves = (tables=<-, score, wanted) =>
    tables
        |> map(fn: (r) => ({r with _move: score(level: r._level), _ungrouped: r._level}))
        |> drop(columns: ["_level"])
        |> rename(columns: {_ungrouped: "_level"})
        |> sort(columns: ["_source_timestamp", "_time"])
        |> difference(columns: ["_move"])
        |> filter(fn: (r) => wanted(move: r._move))
        |> drop(columns: ["_move"])
        |> _keyed(columns: ["_level"])
stateChangesOnly = (tables=<-) =>
    tables |> _moves(
        score: (level) => if level == "ok" then 1 else if level == "info" then 2 else if level == "warn" then 3 else if level == "crit" then 4 else 0,
        wanted: (move) => move != 0,
    )
stateChanges = (tables=<-, fromLevel="any", toLevel="any") => {
    fits = (level, own, other) => if own == "any" then level != other else level == own
    score = (level) => if fits(level: level, own: toLevel, other: fromLevel) then 1 else if fits(level: level, own: fromLevel, other: toLevel) then 0 else -10

    return if fromLevel == "any" and toLevel == "any" then tables |> stateChangesOnly() else tables |> _moves(score: score, wanted: (move) => move == 1)
}`,
};

export const tickscript: Package = {
  flux: `
import "array"
import "experimental"
import "influxdata/influxdb/monitor"
import "universe"

_keyed = (tables=<-, column) => tables |> experimental.group(mode: "extend", columns: [column])
_renamed = (tables=<-, old, new) => tables |> rename(fn: (column) => if column == old then new else column)
_counted = (tables=<-) => tables |> duplicate(column: "_measurement", as: "_points") |> count(column: "_points")

defineCheck = (id, name, type="custom") => ({tags: {}, _type: type, _check_id: id, _check_name: name})
groupBy = (tables=<-, columns) => tables |> group(columns) |> _keyed(column: "_measurement")
select = (tables=<-, as, column="_value", fn=(column, tables=<-) => tables) => tables |> fn(column) |> _renamed(old: column, new: as)
compute = select
selectWindow = (tables=<-, fn, as, every, defaultValue, column="_value") =>
    tables |> aggregateWindow(every, fn, column) |> fill(column: column, value: defaultValue) |> _renamed(old: column, new: as)
join = (tables, measurement, on=["_time"]) =>
    universe.join(tables, on) |> map(fn: (r) => ({r with _measurement: measurement})) |> _keyed(column: "_measurement")

alert = (
    tables=<-, check, topic="", id=(r) => r._check_id, details=(r) => "",
    message=(r) => "Threshold Check: " + r._check_name + " is: " + r._level,
    crit=(r) => false, warn=(r) => false, info=(r) => false, ok=(r) => true,
) => {
    described = tables
        |> drop(fn: (column) => column =~ /_start|_stop/)
        |> map(fn: (r) => ({r with _check_name: check._check_name, _check_id: check._check_id}))
        |> map(fn: (r) => ({r with id: id(r)}))
        |> map(fn: (r) => ({r with details: details(r)}))
    addressed = if topic == "" then described else described |> set(key: "_topic", value: topic) |> _keyed(column: "_topic")

    return addressed |> monitor.check(data: check, messageFn: message, crit: crit, warn: warn, info: info, ok: ok)
}

deadman = (
    tables=<-, check, measurement, threshold=0, topic="", id=(r) => r._check_id,
    message=(r) => "Deadman Check: " + r._check_name + " is: " + (if r.dead then "dead" else "alive"),
) => {
    found = tables |> keep(columns: ["_measurement", "_time"]) |> findColumn(fn: (key) => key._measurement == measurement, column: "_time")
    nothing = array.from(rows: [{_measurement: measurement, _points: 0}]) |> _keyed(column: "_measurement")
    counts = if length(arr: found) == 0 then nothing else tables |> _counted()

    return counts
        |> map(fn: (r) => ({r with dead: r._points <= threshold, _time: now()}))
        |> drop(columns: ["_points"])
        |> alert(check: check, id: id, message: message, topic: topic, crit: (r) => r.dead)
}`,
};

export const slack: Package = {
  values: {
    validateColorString: builtin("(color: string) => string", (color: string) =>
      /^(good|warning|danger|#[\da-f]{6})$/i.test(color) ? color : fail("invalid color string"),
    ),
  },
  flux: `
import "http"
import "json"

defaultURL = "https://slack.com/api/chat.postMessage"
message = (channel, text, color, url=defaultURL, token="") =>
    http.post(
        url: url,
        headers: {"Content-Type": "application/json", Authorization: "Bearer " + token},
        data: json.encode(v: {channel: channel, attachments: [{text: string(v: text), color: validateColorString(color), mrkdwn_in: ["text"]}]}),
    )
endpoint = (url=defaultURL, token="") => (mapFn) => (tables=<-) =>
    tables |> map(fn: (r) => {
        parts = mapFn(r)
        status = message(channel: parts.channel, text: parts.text, color: parts.color, url: url, token: token)

        return {r with _sent: string(v: status / 100 == 2), _status: string(v: status)}
    })`,
};

const dedupKey = builtin(
  step("?exclude: [string]"),
  (tables: Stream, excluded = ["_start", "_stop", "_level"]) =>
    perTable(tables, (each) => {
      const parts = each.key.record
        .sortedEntries()
        .flatMap(([label, value]) => (excluded.includes(label) ? [] : `${label}\n${stringify(value)}\n`));
      const key = createHash("sha256").update(parts.join("")).digest("hex");
      return withNewColumn(each, "_pagerdutyDedupKey", "string", () => key);
    }),
);

export const pagerduty: Package = {
  values: { dedupKey },
  flux: `
import "dict"
import "experimental/record"
import "http/requests"
import "json"
import "strings"

defaultURL = "https://events.pagerduty.com/v2/enqueue"
severityFromLevel = (level) =>
    dict.get(dict: ["crit": "critical", "warn": "warning", "info": "info", "ok": "info"], key: strings.toLower(v: level), default: "error")
actionFromLevel = (level) => if level =~ /^(?i:ok)$/ then "resolve" else "trigger"
actionFromSeverity = (severity) => actionFromLevel(level: severity)

_send = (url, key, event) => {
    plain = {
        summary: strings.substring(v: event.summary, start: 0, end: 1023),
        component: record.get(r: event, key: "component", default: ""),
        class: event.class, group: event.group, severity: event.severity, source: event.source, timestamp: event.timestamp,
    }
    envelope = {client: event.client, client_url: event.clientURL, dedup_key: key, event_action: event.eventAction, routing_key: event.routingKey}
    details = record.get(r: event, key: "customDetails", default: record.any)
    body = if details == record.any then json.encode(v: {envelope with payload: plain}) else json.encode(v: {envelope with payload: {plain with custom_details: details}})

    return requests.post(url: url, body: body, headers: ["Content-Type": "application/json", "Accept": "application/vnd.pagerduty+json;version=2"])
}
endpoint = (url=defaultURL) => (mapFn) => (tables=<-) =>
    tables |> dedupKey() |> map(fn: (r) => {
        answer = _send(url: url, key: r._pagerdutyDedupKey, event: mapFn(r))

        return {r with _body: string(v: answer.body), _status: string(v: answer.statusCode), _sent: string(v: answer.statusCode / 100 == 2)}
    })`,
};
