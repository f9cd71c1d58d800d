// Sends a task's requests. A request is a row with _time, _endpoint, _body and what the alert history shows of it.
// A refused connection or a timeout ends the run and cannot be caught, so the order of effects matters throughout.
import "array"
import "date"
import "http/requests"
import "internal/debug"
import "strings"

// Has no rows, and ends when its input has. A sort after a union with it waits for that.
finished = (tables=<-) => tables |> filter(fn: (r) => false) |> debug.opaque()

// Gives the status code.
httpPost = (url, headers, body, timeout, insecureSkipVerify=false) =>
    requests.do(
        method: "POST",
        url: url,
        headers: headers,
        body: bytes(v: body),
        config: {timeout: timeout, insecureSkipVerify: insecureSkipVerify},
    ).statusCode

// What this task has recorded about its requests. A run's own rows lie within a millisecond of its now().
outboxRows = (outbox, start) =>
    from(bucket: outbox.bucket)
        |> range(start: start, stop: date.add(d: 1ms, to: now()))
        |> filter(fn: (r) => r._measurement == "tick2flux_outbox_v1" and r._script == outbox.script and r._node == outbox.node)

// A request's stage is 0 while it waits, 1 from just before it is sent, and 2 once it has had an answer.
toOutbox = (tables=<-, outbox, fields) =>
    tables
        |> set(key: "_measurement", value: "tick2flux_outbox_v1")
        |> set(key: "_script", value: outbox.script)
        |> set(key: "_node", value: outbox.node)
        |> to(bucket: outbox.bucket, tagColumns: ["_script", "_node", "_endpoint"], fieldFn: fields)

// Puts this run's requests in order, a nanosecond apart. A run that is repeated has none.
newRequests = (tables=<-, outbox) => {
    earlier = outboxRows(outbox: outbox, start: now()) |> findColumn(fn: (key) => true, column: "_time")
    isFirstTry = length(arr: earlier) == 0

    return
        tables
            |> group()
            |> sort(columns: ["_time"])
            |> filter(fn: (r) => isFirstTry)
            |> stateCount(fn: (r) => true, column: "_n")
            |> map(fn: (r) => ({r with _status_timestamp: int(v: r._time), _time: time(v: int(v: now()) + r._n)}))
            |> drop(columns: ["_n"])
}

// Sends in order, and logs each answer where the alert history looks.
// With a table to each request, one that ends the run does not take the log of the earlier ones with it.
sendAndLog = (tables=<-, after, send) =>
    union(tables: [tables, after |> finished()])
        |> group()
        |> sort(columns: ["_time"])
        |> group(columns: ["_time"])
        |> map(
            fn: (r) => {
                status = send(r: r)

                return {
                    _time: r._time,
                    _measurement: "notifications",
                    _endpoint: r._endpoint,
                    _check_id: r._check_id,
                    _check_name: task.name,
                    _level: r._level,
                    _alert_id: r._id,
                    _message: r._message,
                    _status_timestamp: r._status_timestamp,
                    _notification_rule_name: r._handler,
                    _notification_endpoint_name: r._endpoint,
                    _status_code: status,
                    _sent: string(v: status / 100 == 2),
                }
            },
        )
        |> to(
            bucket: "_monitoring",
            tagColumns: [
                "_check_id",
                "_check_name",
                "_level",
                "_notification_endpoint_name",
                "_notification_rule_name",
                "_sent",
            ],
            fieldFn: (r) =>
                ({
                    _alert_id: r._alert_id,
                    _message: r._message,
                    _status_code: r._status_code,
                    _status_timestamp: r._status_timestamp,
                }),
        )

// For a task with one endpoint. It leaves one row in the outbox, by which a repeat of the run knows itself.
deliver = (tables=<-, outbox, send) => {
    due = tables |> newRequests(outbox: outbox)
    mark = due |> limit(n: 1) |> toOutbox(outbox: outbox, fields: (r) => ({run: true}))

    return due |> sendAndLog(after: mark, send: send)
}

// The stage of each recent request that has had no answer.
unanswered = (outbox) =>
    outboxRows(outbox: outbox, start: date.sub(d: outbox.lookback, from: now()))
        |> filter(fn: (r) => r._field == "stage" and r._value < 2)

// Orders the endpoints by when each last ended a run: the latest to do so goes last.
inTurn = (outbox, endpoints) =>
    union(
        tables: [
            array.from(rows: endpoints |> array.map(fn: (x) => ({_endpoint: x, _time: time(v: 0)}))),
            unanswered(outbox: outbox)
                |> filter(fn: (r) => r._value == 1 and contains(value: r._endpoint, set: endpoints))
                |> keep(columns: ["_endpoint", "_time"]),
        ],
    )
        |> group(columns: ["_endpoint"])
        |> sort(columns: ["_time"])
        |> last(column: "_time")
        |> group()
        |> sort(columns: ["_time", "_endpoint"])
        |> findColumn(fn: (key) => true, column: "_endpoint")

// Stores this run's requests, and adds those that earlier runs did not get to.
withUnsent = (tables=<-, outbox) => {
    waitingSince =
        unanswered(outbox: outbox)
            |> filter(fn: (r) => r._value == 0)
            |> group()
            |> sort(columns: ["_time"])
            |> findColumn(fn: (key) => true, column: "_time")

    // Read in full before anything is written, since this run's own rows would be found too.
    waiting =
        outboxRows(outbox: outbox, start: if length(arr: waitingSince) > 0 then waitingSince[0] else now())
            |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")
            |> filter(fn: (r) => r.stage == 0 and exists r._body)
            |> drop(columns: ["_start", "_stop", "_measurement", "_script", "_node", "stage"])
    due = union(tables: [tables, waiting |> finished()]) |> newRequests(outbox: outbox)

    // A field holds a megabyte at most. A longer request has this run's chance only.
    stored =
        due
            |> filter(fn: (r) => strings.strlen(v: r._body) < 250000)
            |> toOutbox(
                outbox: outbox,
                fields: (r) =>
                    ({
                        stage: 0,
                        _url: r._url,
                        _body: r._body,
                        _handler: r._handler,
                        _check_id: r._check_id,
                        _id: r._id,
                        _level: r._level,
                        _message: r._message,
                        _status_timestamp: r._status_timestamp,
                    }),
            )

    return union(tables: [due, waiting |> debug.opaque(), stored |> finished()]) |> group() |> sort(columns: ["_time"])
}

// Sends one endpoint's requests, and only then lets the others through.
deliverTo = (tables=<-, outbox, endpoint, send) => {
    due = tables |> filter(fn: (r) => r._endpoint == endpoint)
    taken = due |> toOutbox(outbox: outbox, fields: (r) => ({stage: 1}))
    answered = due |> sendAndLog(after: taken, send: send) |> toOutbox(outbox: outbox, fields: (r) => ({stage: 2}))

    return
        union(tables: [tables |> filter(fn: (r) => r._endpoint != endpoint), answered |> finished()])
            |> group()
            |> sort(columns: ["_time"])
}
