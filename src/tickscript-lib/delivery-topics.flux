// What the couriers of topics and of their `aggregate` handlers do.
import "array"
import fromJson "experimental/json"
import "http"
import "internal/debug"
import "strings"

rankOf = (level) =>
    if level == "CRITICAL" then CRITICAL else if level == "WARNING" then WARNING
    else if level == "INFO" then INFO else OK

// A task that was converted for other handlers has not stored all that today's read.
storedText = (v, otherwise="") => if exists v then v else otherwise

// The stored event `r`, as one row like those of an alert.
topicEvent = (r, more=(event) => ({}), before=(r, given) => given) => {
    event = fromJson.parse(data: bytes(v: r.body))
    others = more(event: event)
    previous = before(r: r, given: event.previousLevel)
    member = (level) => "\"previousLevel\":\"${level}\""
    payload = strings.replaceAll(v: r.body, t: member(level: event.previousLevel), u: member(level: previous))

    return
        array.from(rows: [{others with _n: 1, _id: r.id, _text: r.message, _rank: rankOf(level: r.level),
            _before: rankOf(level: previous), _time: time(v: r.time), _arrival: r.stored, _payload: payload,
            _duration: int(v: event.duration), _recoverable: event.recoverable == "true", name: event.name + "",
            task: event.task + "", details: storedText(v: event.details),
            data: storedText(v: event.data, otherwise: "{\"series\":null}")}])
}

// The level of the last event with this id that reached the topic. An id's first keeps the level that it was given.
levelBeforeInTopic = (r, given) => {
    endpoint = r.endpoint
    id = "=" + http.pathEscape(inputString: r.id)
    latest =
        from(bucket: stateBucket)
            |> range(start: 0, stop: r.stored)
            |> filter(fn: (r) => r._measurement == "tick2flux_topic_v1" and r._endpoint == endpoint and r._id == id)
            |> last()
            |> firstRecord()
    point = {_measurement: "tick2flux_topic_v1", _time: r.stored, _endpoint: endpoint, _id: id, level: r.level}
    written = writeNow(point: point, tags: ["_measurement", "_endpoint", "_id"])

    return storedText(v: latest._value, otherwise: given)
}

// Stores what the steps before it make. No request has been sent, so there is no status.
handedOn = (tables=<-) => {
    done = tables |> firstRecord()

    return {status: 0, reply: "", retryAfter: ""}
}

// The events of the intervals that have ended, each with the end of its own as _tick.
dueForSummary = (endpoint, interval, wait) => {
    began = wallTime()
    withParts = (r) => {
        request = fromJson.parse(data: bytes(v: r.event))
        event = fromJson.parse(data: bytes(v: request.body))
        data = storedText(v: event.data)

        return {_time: r._time, _endpoint: r._endpoint, _check_id: r._check_id, _handler: r._handler,
            _tick: (int(v: event.arrival) / int(v: interval) + 1) * int(v: interval), message: request.message + "",
            rank: rankOf(level: request.level), at: int(v: time(v: request.time)), lasted: int(v: event.duration),
            series: if data =~ /\]\}$/ then strings.substring(v: data, start: 11, end: strings.strlen(v: data) - 2)
                else ""}
    }

    return
        waitingRequests(endpoint: endpoint, settled: progressOf(endpoint: endpoint).settled, stop: began)
            |> map(fn: (r) => withParts(r: r))
            |> filter(fn: (r) => r._tick + int(v: wait) <= began)
}

// One event for each interval: the highest level, the latest time, the longest duration, and all messages as details.
summaries = (tables=<-, id, message) =>
    tables
        |> group(columns: ["_tick"])
        |> reduce(
            identity: {count: 0, rank: OK, at: 0, lasted: 0, details: "", series: ""},
            fn: (r, accumulator) => ({
                count: accumulator.count + 1,
                rank: if r.rank > accumulator.rank then r.rank else accumulator.rank,
                at: if r.at > accumulator.at then r.at else accumulator.at,
                lasted: if r.lasted > accumulator.lasted then r.lasted else accumulator.lasted,
                details: if accumulator.count == 0 then r.message else accumulator.details + "\n" + r.message,
                series: if accumulator.series == "" or r.series == "" then accumulator.series + r.series
                    else accumulator.series + "," + r.series,
            }),
        )
        |> group()
        |> sort(columns: ["_tick"])
        |> map(fn: (r) => ({_id: id, _text: message(r: r), _rank: r.rank, _time: time(v: r.at),
            _arrival: time(v: r._tick), _payload: jsonText(v: {task: "", name: "", arrival: string(v: r._tick),
                previousLevel: "OK", duration: string(v: r.lasted), recoverable: "false",
                details: strings.substring(v: r.details, start: 0, end: 200000),
                data: storable(text: "{\"series\":[${r.series}]}")})}))
        |> stateCount(fn: (r) => true, column: "_n")

// Once the summaries are stored, records that their events are done with.
thenSummedUp = (tables=<-, due, endpoint) => {
    limit = wallTime() - SETTLING
    known = progressOf(endpoint: endpoint)
    oldest = waitingRequests(endpoint: endpoint, settled: known.settled, stop: wallTime()) |> firstRecord()
    settled = if exists oldest._time and int(v: oldest._time) < limit then int(v: oldest._time) else limit
    receipts =
        union(tables: [tables |> finished(), due |> debug.opaque()])
            |> group()
            |> sort(columns: ["_time"])
            |> set(key: "_measurement", value: "tick2flux_outbox_v2")
            |> to(bucket: stateBucket, tagColumns: ["_endpoint", "_check_id", "_handler"],
                fieldFn: (r) => ({outcome: "sent"}))
    progress = {_measurement: "tick2flux_outbox_v2", _time: time(v: wallTime()), _endpoint: endpoint, settled: settled}

    return
        receipts
            |> thenEndpoints(endpoints: [{progress with name: endpoint}])
            |> to(bucket: stateBucket, tagColumns: ["_endpoint"], fieldFn: (r) => ({settled: r.settled}))
}
