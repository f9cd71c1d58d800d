// Converted by tick2flux from post-491248aa
// verdict: exact
// key: "courier:post-491248aa"
// state: _monitoring
// checksum: 88bd1476ae5eee2e
//
// Sends the requests that wait for one post endpoint, each once and in order.

import fromJson "experimental/json"
import "array"
import "dict"
import "http/requests"
import "strings"
import "system"

option task = {name: "courier-post-491248aa", every: 5s, offset: 2s}

// Where the outbox is.
stateBucket = "_monitoring"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

// The outbox counts time in nanoseconds.
wallTime = () => int(v: system.time())

// Retry-After holds seconds, or a date such as "Wed, 21 Oct 2026 07:28:00 GMT".
retryTime = (text) => {
    w = strings.split(v: text, t: " ")
    month = () => strings.index(v: "...JanFebMarAprMayJunJulAugSepOctNovDec", substr: w[2]) / 3

    return
        if text =~ /^\d{1,9}$/ then
            wallTime() + int(v: text) * int(v: 1s)
        else if text =~ /^\w+, [0-3]\d [A-Z][a-z]{2} 2[01]\d\d [0-2]\d:[0-5]\d:[0-5]\d GMT$/ and month() > 0 then
            int(v: time(v: "${w[3]}-${month() / 10}${month() % 10}-${w[1]}T${w[4]}Z"))
        else
            0
}

httpPost = (url, headers, body, timeout, insecureSkipVerify=false) => {
    config = {timeout: timeout, insecureSkipVerify: insecureSkipVerify}
    response = requests.do(method: "POST", url: url, headers: headers, body: bytes(v: body), config: config)
    reply = strings.substring(v: string(v: response.body), start: 0, end: 200)
    retryAfter = dict.get(dict: response.headers, key: "Retry-After", default: "")

    return {status: response.statusCode, reply: reply, retryAt: retryTime(text: retryAfter)}
}

firstRecord = (tables=<-) => tables |> findRecord(fn: (key) => true, idx: 0)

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

// ---- The pipeline -------------------------------------------------------------------------------

send = (r) =>
    httpPost(
        url: "https://alerts.example.com/kapacitor",
        headers: ["Content-Type": "application/json"],
        body: r.body,
        timeout: r.limit,
    )

array.from(rows: [{name: "post-491248aa", perMinute: 0}]) |> deliver(send: send, every: 5s, timeout: 10s, retryFor: 1h)
