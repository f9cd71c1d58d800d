// Converted by tick2flux from topic-hosts-ace6b0db
// verdict: exact
// key: "courier:topic-hosts-ace6b0db"
// state: _monitoring
// couriers: pagerduty2-672fd6e8
// former handler and its outbox: hosts/page, pagerduty2-672fd6e8
// checksum: dc83055753e4d14d
//
// Makes a request of each event of the topic "hosts", for each of its handlers.

import fromJson "experimental/json"
import "array"
import "internal/debug"
import "json"
import "regexp"
import "strings"
import "system"
import "types"

option task = {name: "courier-topic-hosts-ace6b0db", every: 5s}

// Where the outbox is.
stateBucket = "_monitoring"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

OK = 0
WARNING = 2
CRITICAL = 3
jsonText = (v) => string(v: json.encode(v: v))

// A record's JSON without the braces, so that members which are JSON already can stand beside it.
jsonMembers = (v) => strings.trimSuffix(v: strings.trimPrefix(v: jsonText(v: v), prefix: "{"), suffix: "}")
LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"]

// Puts a request for each event in an endpoint's outbox, where its place is the time at which it is stored.
enqueue = (tables=<-, check, endpoint, body, handler="trial", url=(r) => "", timeout=0s, skip=0, run=system.time()) =>
    tables
        |> stateCount(fn: (r) => true, column: "_n")
        |> map(fn: (r) => ({r with _queue: "tick2flux_outbox_v2", _endpoint: endpoint, _check_id: check,
            _handler: handler, _at: time(v: int(v: system.time()) + skip + r._n), _body: body(r), _url: url(r)}))
        |> to(bucket: stateBucket, measurementColumn: "_queue", timeColumn: "_at",
            tagColumns: ["_endpoint", "_check_id", "_handler"],
            fieldFn: (r) => ({arrival: int(v: r._arrival), request: "${int(v: run)} " + string(v: json.encode(v: {
                id: r._id, level: LEVELS[r._rank], message: r._text, time: r._time, arrival: r._arrival,
                url: r._url, body: r._body, timeout: string(v: int(v: timeout))}))}))
        |> drop(columns: ["_n"])

// Has no rows, and ends when its input has. A sort after a union with it waits for that.
finished = (tables=<-) => tables |> filter(fn: (r) => false) |> debug.opaque()

// As enqueue, for a handler that takes only some events. All of them go on.
enqueueSome = (tables=<-, when, check, handler, endpoint, body, url=(r) => "", timeout=0s, skip=0) => {
    stored =
        tables
            |> filter(fn: when)
            |> enqueue(check, handler, endpoint, body, url, timeout, skip)

    return union(tables: [tables |> debug.opaque(), stored |> finished()]) |> group()
}

// A task that was converted for other handlers has not stored all that today's read.
storedText = (v, otherwise="") => if exists v then v else otherwise
INFO = 1

rankOf = (level) =>
    if level == "CRITICAL" then CRITICAL else if level == "WARNING" then WARNING
    else if level == "INFO" then INFO else OK

// The stored event `r`, as one row like those of an alert.
topicEvent = (r, more=(event) => ({}), before=(r, given) => given) => {
    event = fromJson.parse(data: bytes(v: r.body))
    others = more(event: event)
    previous = before(r: r, given: event.previousLevel)
    member = (level) => "\"previousLevel\":\"${level}\""
    payload = strings.replaceAll(v: r.body, t: member(level: event.previousLevel), u: member(level: previous))

    return
        array.from(rows: [{others with _id: r.id, _text: r.message, _rank: rankOf(level: r.level),
            _before: rankOf(level: previous), _time: time(v: r.time), _arrival: r.stored, _payload: payload,
            _duration: int(v: event.duration), _recoverable: event.recoverable == "true", name: event.name + "",
            task: event.task + "", details: storedText(v: event.details),
            data: storedText(v: event.data, otherwise: "{\"series\":null}")}])
}

firstRecord = (tables=<-) => tables |> findRecord(fn: (key) => true, idx: 0)

// Stores what the steps before it make. No request has been sent, so there is no status.
handedOn = (tables=<-) => {
    done = tables |> firstRecord()

    return {status: 0, reply: "", retryAt: 0}
}

// The outbox counts time in nanoseconds.
wallTime = () => int(v: system.time())

// Writes one point before the next statement begins.
writeNow = (point, tags=["_endpoint"], bucket=stateBucket) =>
    array.from(rows: [point])
        |> group(columns: tags |> array.concat(v: ["_measurement"]))
        |> wideTo(bucket: bucket)
        |> firstRecord()

noteInOutbox = (endpoint, at, fields) =>
    writeNow(point: {fields with _measurement: "tick2flux_outbox_v2", _endpoint: endpoint, _time: time(v: at)})

readOutbox = (endpoint, fields, start=wallTime() - int(v: 30d), stop=wallTime() + int(v: 1s)) =>
    from(bucket: stateBucket)
        |> range(start: time(v: start), stop: time(v: stop))
        |> filter(fn: (r) => r._measurement == "tick2flux_outbox_v2" and r._endpoint == endpoint and r._field =~ fields)

// InfluxDB has no lock. Each run writes a lease and then looks for others', so two never both go on.
takeLease = (endpoint, began, until) => {
    taken = noteInOutbox(endpoint: endpoint, at: began, fields: {lease: until})
    other =
        readOutbox(endpoint: endpoint, fields: /^lease$/, start: began - int(v: 1h))
            |> filter(fn: (r) => int(v: r._time) != began and r._value > wallTime())
            |> firstRecord()
    giveWay = () => not exists noteInOutbox(endpoint: endpoint, at: began, fields: {lease: 0})._time

    return if exists other._value then giveWay() else true
}

orZero = (v) => if exists v then v else 0

progressOf = (endpoint) => {
    p =
        readOutbox(endpoint: endpoint, fields: /^(settled|notBefore|tries|since|tried)$/)
            |> last()
            |> pivot(rowKey: ["_endpoint"], columnKey: ["_field"], valueColumn: "_value")
            |> firstRecord()

    return {settled: orZero(v: p.settled), notBefore: orZero(v: p.notBefore), tries: orZero(v: p.tries),
        since: orZero(v: p.since), tried: orZero(v: p.tried)}
}

// A request can turn up in the outbox this long after its time.
SETTLING = int(v: 2m)

// Records what became of a request, beside it. An answer also goes where the alert history looks.
writeReceipt = (r, event, outcome, answer) => {
    point = {_measurement: "tick2flux_outbox_v2", _time: r._time, _endpoint: r._endpoint, _check_id: r._check_id,
        _handler: r._handler, outcome: outcome, status: answer.status, reply: answer.reply}
    receipt = writeNow(point: point, tags: ["_endpoint", "_check_id", "_handler"])
    level = strings.toLower(v: strings.substring(v: event.level, start: 0, end: 4))
    log = () =>
        writeNow(
            bucket: "_monitoring",
            tags: ["_check_id", "_level", "_notification_endpoint_name", "_notification_rule_name", "_sent"],
            point: {_measurement: "notifications", _time: r._time, _check_id: r._check_id, _level: level,
                _notification_endpoint_name: r._endpoint, _notification_rule_name: r._handler,
                _sent: string(v: outcome == "sent"), _status_code: answer.status, _alert_id: event.id,
                _message: event.message, _status_timestamp: int(v: time(v: event.time))},
        )

    return answer.status == 0 or exists log()._time
}

// Tries one request. `p` is the endpoint's progress and the run's, before and after.
tryRequest = (r, p, send, rules) => {
    event = fromJson.parse(data: bytes(v: r.event))
    stored = int(v: r._time)
    timeout = if event.timeout == "0" then rules.timeout else int(v: event.timeout)
    failingFor = p.tried - (if stored > p.since then stored else p.since)
    isExpired = p.tries >= 3 and failingFor >= rules.retryFor * (if p.count > 0 then 2 else 1)
    started = wallTime()
    during = {
        lease: started + timeout + int(v: 5s),
        settled: if stored < rules.began - SETTLING then stored else rules.began - SETTLING,
        notBefore: rules.began + (p.count + 1) * rules.gap - int(v: 500ms),
        tries: if isExpired then p.tries else p.tries + 1,
        since: if p.tries == 0 then started else p.since,
        tried: if isExpired then p.tried else started,
    }
    noted = noteInOutbox(endpoint: r._endpoint, at: rules.began, fields: during)
    answer =
        if isExpired then
            {status: 0, reply: "", retryAt: 0}
        else if event.body == "<too long>" then
            {status: 413, reply: "The request was too long to store, and was not sent.", retryAt: 0}
        else
            send(r: {event with endpoint: r._endpoint, check: r._check_id, stored: r._time, count: p.count,
                limit: duration(v: timeout)})
    hasFailed = answer.status == 408 or answer.status == 429 or answer.status >= 500
    outcome =
        if isExpired then "expired" else if hasFailed then "failed"
        else if answer.status < 300 then "sent" else "refused"
    written = writeReceipt(r: r, event: event, outcome: outcome, answer: answer)
    retryAt = if answer.retryAt < started + rules.retryFor then answer.retryAt else started + rules.retryFor
    why = if isExpired then "gave up on ${event.id}" else "answered ${answer.status} ${answer.reply}"

    return {lease: during.lease, settled: during.settled, since: during.since, tried: during.tried,
        notBefore: if hasFailed and retryAt > during.notBefore then retryAt else during.notBefore,
        tries: if hasFailed or isExpired then during.tries else 0, count: p.count + 1, isCut: hasFailed,
        trouble: if outcome == "sent" then p.trouble else "${r._endpoint}: ${why}"}
}

// The requests that have no final outcome, in order. A run that is done again stores copies, which are left out.
waitingRequests = (endpoint, settled, stop) => {
    arrivals = readOutbox(endpoint: endpoint, fields: /^arrival$/, start: settled, stop: stop)
    oldest = arrivals |> group() |> min() |> firstRecord()
    start = if exists oldest._value and oldest._value < settled then oldest._value else settled

    return
        readOutbox(endpoint: endpoint, fields: /^(request|outcome)$/, start: start, stop: stop)
            |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")
            |> filter(fn: (r) => exists r.request)
            |> map(fn: (r) => ({r with event: strings.splitN(v: r.request, t: " ", i: 2)[1], outcome: "",
                open: if int(v: r._time) < settled or exists r.outcome and r.outcome != "failed" then 0 else 1}))
            |> group(columns: ["_check_id", "_handler", "request"])
            |> stateCount(fn: (r) => true, column: "nth")
            |> group(columns: ["_check_id", "_handler", "event", "nth"])
            |> sort(columns: ["open", "_time"])
            |> limit(n: 1)
            |> filter(fn: (r) => r.open == 1)
            |> group()
            |> sort(columns: ["_time"])
}

// Sends in order until a request fails, the service's rate is reached, or the run has had its time.
sendWaiting = (endpoint, lease, send, rules) => {
    known = progressOf(endpoint: endpoint)
    start = {known with lease: lease, count: 0, isCut: false, trouble: ""}
    mayGoOn = (p) =>
        wallTime() < p.lease - int(v: 2s) and wallTime() < rules.began + rules.longestRun
            and known.notBefore <= rules.began and (p.count == 0 or (p.count + 1) * rules.gap <= rules.every)
    cut = (p) => ({lease: p.lease, settled: p.settled, since: p.since, tried: p.tried, notBefore: p.notBefore,
        tries: p.tries, count: p.count, isCut: true, trouble: p.trouble})
    next = (r, p) => if p.isCut then p else if mayGoOn(p: p) then tryRequest(r, p, send, rules) else cut(p: p)

    // A long backlog is read a part at a time.
    stored = readOutbox(endpoint: endpoint, fields: /^arrival$/, start: known.settled) |> first()
    oldest = stored |> group() |> min(column: "_time") |> firstRecord()
    horizon = if exists oldest._time then int(v: oldest._time) + int(v: 5m) + 10 * rules.every else rules.began
    isAll = horizon >= rules.began
    stop = if isAll then rules.began + int(v: 1ms) else horizon
    reached =
        waitingRequests(endpoint: endpoint, settled: known.settled, stop: stop)
            |> reduce(identity: start, fn: (r, accumulator) => next(r: r, p: accumulator))
            |> firstRecord()
    end = if exists reached.count then reached else start
    isEmpty = isAll and not end.isCut
    settled = if end.isCut then end.settled else if stop < rules.began - SETTLING then stop else rules.began - SETTLING
    released =
        noteInOutbox(endpoint: endpoint, at: rules.began, fields: {lease: 0, settled: settled,
            notBefore: end.notBefore, since: end.since, tried: end.tried, tries: if isEmpty then 0 else end.tries})

    // `quiet` says when to look once more, for requests that turn up late.
    again = if rules.began > end.tried + SETTLING then rules.began + int(v: 30d) else end.tried + SETTLING
    noteQuiet = () => noteInOutbox(endpoint: endpoint, at: rules.began - int(v: 3s), fields: {quiet: again})
    isNoted = isEmpty and exists noteQuiet()._time

    return end.trouble
}

// The one read of an idle run: has a request been stored since the outbox was last found empty?
hasWork = (endpoint) => {
    marks = readOutbox(endpoint: endpoint, fields: /^(arrival|quiet)$/) |> last()
    latest = marks |> group() |> max(column: "_time") |> firstRecord()

    return exists latest._field and (latest._field == "arrival" or latest._value < wallTime())
}

// Serves each endpoint that has work, and fails the run if one did not take a request.
// One that gives no answer ends the run, so those in trouble go last, and take turns.
deliver = (tables=<-, send, every, timeout, retryFor, longestRun=1m) => {
    turnOf = (p) => if p.notBefore > wallTime() then -1 else if p.tries > 0 then p.tried else 0
    serve = (endpoint, perMinute) => {
        began = wallTime()
        lease = began + int(v: 1m)
        rules = {began: began, every: int(v: every), timeout: int(v: timeout), retryFor: int(v: retryFor),
            longestRun: int(v: longestRun), gap: if perMinute > 0 then int(v: 1m) / perMinute else 0}
        isOurs = takeLease(endpoint: endpoint, began: began, until: lease)

        return if isOurs then sendWaiting(endpoint, lease, send, rules) else ""
    }

    return
        tables
            |> filter(fn: (r) => hasWork(endpoint: r.name))
            |> map(fn: (r) => ({r with turn: turnOf(p: progressOf(endpoint: r.name))}))
            |> filter(fn: (r) => r.turn >= 0)
            |> sort(columns: ["turn", "name"])
            |> map(fn: (r) => ({r with trouble: serve(endpoint: r.name, perMinute: r.perMinute)}))
            |> filter(fn: (r) => r.trouble != "" and die(msg: r.trouble))
}

// A value as a template prints it. Floats from 1e+06 up and below 0.0001 have an exponent.
goText = (v, absent="<no value>") => {
    text = if exists v then string(v: v) else absent
    isSmall = text =~ /^-?0\.0000/
    digits = strings.trim(v: strings.replaceAll(v: text, t: ".", u: ""), cutset: "-0")
    mantissa = regexp.findString(r: /^-/, v: text) + regexp.replaceAllString(r: /^(.)(.)/, v: digits, t: "$1.$2")
    power = strings.strlen(v: regexp.findString(r: /0\.0+|\d+/, v: text)) - 1

    return
        if (isSmall or text =~ /^-?\d{7}/) and types.isType(v: v, type: "float") then
            "${mantissa}e${if isSmall then "-" else "+"}${if power < 10 then "0" else ""}${power}"
        else text
}

// ---- The pipeline -------------------------------------------------------------------------------

send = (r) =>
    topicEvent(r: r, more: (event) => ({"tag:host": storedText(v: event["tag:host"])}))
        |> enqueueSome(
            check: r.check,
            handler: "hosts/page",
            endpoint: "pagerduty2-672fd6e8",
            skip: r.count,
            when: (r) => r._rank == CRITICAL or r._rank == OK,
            body: (r) => {
                eventAction = if r._rank == OK then "resolve" else "trigger"
                members = jsonMembers(v: {event_action: eventAction, dedup_key: r._id, client: "kapacitor"})
                source = goText(
                    v: if r["tag:host"] == "" then debug.null(type: "string") else r["tag:host"],
                    absent: "unknown",
                )
                severity = if r._rank == CRITICAL then "critical" else if r._rank == WARNING then "warning" else "info"
                members2 = jsonMembers(
                    v: {
                        summary: r._text,
                        source: source,
                        severity: severity,
                        timestamp: string(v: r._time),
                        class: r.task,
                        component: "",
                        group: "",
                    },
                )
                payload = "{${members2},\"custom_details\":{\"result\":${r.data}}}"

                return "{${members},\"routing_key\":<secret 1>,\"images\":null,\"links\":null,\"payload\":${payload}}"
            },
        )
        |> handedOn()

array.from(rows: [{name: "topic-hosts-ace6b0db", perMinute: 0}])
    |> deliver(send: send, every: 5s, timeout: 10s, retryFor: 1h)
