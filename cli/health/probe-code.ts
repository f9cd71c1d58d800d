/** The probe's Flux, below its settings. A finding's rank is FAILING, or UNSURE, which leaves an alert as it is. */
import { FINDINGS } from "./script.ts";

export const PROBE_CODE = `UNSURE = 1
FAILING = 2

present = int(v: now())
minutes = (since) => string(v: (present - since) / int(v: 1m))
larger = (a, b) => if a > b then a else b
timeOf = (tables=<-, otherwise) => {
    r = tables |> group() |> sort(columns: ["_time"], desc: true) |> findRecord(fn: (key) => true, idx: 0)

    return if exists r._time then int(v: r._time) else otherwise
}
stored = (measurement, start) =>
    from(bucket: stateBucket) |> range(start: start, stop: 1m) |> filter(fn: (r) => r._measurement == measurement)

// After a restart, a pause or a change of the list above, each task gets its time to run.
before =
    stored(measurement: "tick2flux_probe_v1", start: -3m)
        |> filter(fn: (r) => r.probe == probe and r._field == "awake" and r.roster == roster)
        |> last()
        |> findRecord(fn: (key) => true, idx: 0)
awake = if exists before._value then before._value else present

runs =
    from(bucket: "_tasks")
        |> range(start: -3d, stop: 1m)
        |> filter(fn: (r) => r._measurement == "runs" and r._field == "finishedAt")
        |> last()
        |> map(fn: (r) => ({id: r.taskID, name: "", patience: 0,
            succeeded: if r.status == "success" then int(v: r._time) else 0,
            failed: if r.status == "failed" then int(v: r._time) else 0}))

tasks =
    union(tables: [runs, array.from(rows: watched) |> map(fn: (r) => ({id: r.id, name: r.name, patience: r.patience * int(v: 1s), succeeded: 0, failed: 0}))])
        |> group(columns: ["id"])
        |> reduce(
            identity: {name: "", patience: 0, succeeded: 0, failed: 0},
            fn: (r, accumulator) => ({name: accumulator.name + r.name, patience: accumulator.patience + r.patience,
                succeeded: larger(a: accumulator.succeeded, b: r.succeeded), failed: larger(a: accumulator.failed, b: r.failed)}),
        )
        |> group()
        |> map(fn: (r) => ({r with allowed: if r.failed > r.succeeded then int(v: grace) else r.patience}))
        |> filter(fn: (r) => r.name != "" and r.allowed > 0 and present - r.succeeded > r.allowed)
        |> map(fn: (r) => ({subject: r.name, rank: if present - awake > r.allowed then FAILING else UNSURE,
            finding: if r.failed > r.succeeded then "fails. tick2flux status shows its error." else "has stopped running."}))

outbox = (start) => stored(measurement: "tick2flux_outbox_v2", start: start) |> filter(fn: (r) => r._endpoint =~ ours)

unanswered =
    outbox(start: -1h)
        |> filter(fn: (r) => r._field == "tries" or r._field == "since")
        |> last()
        |> pivot(rowKey: ["_endpoint"], columnKey: ["_field"], valueColumn: "_value")
        |> filter(fn: (r) => r.tries > 0 and present - r.since > int(v: grace))
        |> map(fn: (r) => ({subject: r._endpoint, rank: FAILING, finding: "has taken no event for \${minutes(since: r.since)} minutes."}))

refused =
    outbox(start: -1h)
        |> filter(fn: (r) => r._field == "outcome")
        |> last()
        |> group(columns: ["_endpoint"])
        |> sort(columns: ["_time"])
        |> last()
        |> filter(fn: (r) => r._value == "refused" or r._value == "expired")
        |> map(fn: (r) => ({subject: r._endpoint, rank: FAILING, finding: "did not get its last event, which was \${r._value}."}))

// A relay may run from cron, so it is missed only once an event has waited for it.
lastBeat =
    stored(measurement: "tick2flux_relay_v1", start: -1h)
        |> filter(fn: (r) => r._value =~ relayed)
        |> last()
        |> timeOf(otherwise: 0)
waiting = (since) =>
    outbox(start: time(v: since))
        |> filter(fn: (r) => r._field == "arrival" or r._field == "outcome")
        |> filter(fn: (r) => r._endpoint =~ relayed)
lastServed = larger(a: lastBeat, b: waiting(since: 0) |> filter(fn: (r) => r._field == "outcome") |> last() |> timeOf(otherwise: 0))
unrelayed =
    waiting(since: lastServed + 1)
        |> filter(fn: (r) => r._field == "arrival")
        |> first()
        |> filter(fn: (r) => present - int(v: r._time) > int(v: relayGrace))
        |> map(fn: (r) => ({subject: "relay", rank: FAILING, finding: "is not running, and events wait for it."}))

// What failed before, and has no finding now, has recovered.
earlier =
    stored(measurement: "${FINDINGS}", start: time(v: 0))
        |> filter(fn: (r) => r.probe == probe and r._field == "failing")
        |> last()
        |> filter(fn: (r) => r._value > 0)
        |> map(fn: (r) => ({subject: r.subject, rank: 0, finding: "has recovered."}))

findings =
    union(tables: [tasks, unanswered, refused, unrelayed, earlier])
        |> group(columns: ["subject"])
        |> max(column: "rank")
        |> filter(fn: (r) => r.rank != UNSURE)
        |> map(fn: (r) => ({r with _measurement: "${FINDINGS}", _time: now(), probe: probe}))
        |> to(bucket: stateBucket, tagColumns: ["probe", "subject"], fieldFn: (r) => ({failing: r.rank / FAILING, finding: r.finding}))
        |> filter(fn: (r) => false)
        |> map(fn: (r) => ({_measurement: "", _time: now(), probe: "", roster: ""}))

// One result, since InfluxDB records only the error of the last.
union(tables: [findings, array.from(rows: [{_measurement: "tick2flux_probe_v1", _time: now(), probe: probe, roster: roster}])])
    |> to(bucket: stateBucket, tagColumns: ["probe", "roster"], fieldFn: (r) => ({awake: awake}))
`;
