// Converted by tick2flux from slack-ef93a60a
// verdict: exact
// key: "courier:slack-ef93a60a"
// state: _monitoring
// secrets: kapacitor.slack.url
// checksum: fefb21b8447dabd1
//
// Sends the requests that wait for one slack endpoint, each once and in order.

import fromJson "experimental/json"
import "array"
import "dict"
import "http/requests"
import "influxdata/influxdb/secrets"
import "strings"
import "system"

option task = {name: "courier-slack-ef93a60a", every: 5s, offset: 2s}

// Where the outbox is.
stateBucket = "_monitoring"

// ---- Helpers that do as Kapacitor does ----------------------------------------------------------

httpPost = (url, headers, body, timeout, insecureSkipVerify=false) => {
    config = {timeout, insecureSkipVerify}
    response = requests.do(method: "POST", url: url, headers: headers, body: bytes(v: body), config: config)

    return {
        status: response.statusCode,
        reply: strings.substring(v: string(v: response.body), start: 0, end: 200),
        retryAfter: dict.get(dict: response.headers, key: "Retry-After", default: ""),
    }
}

// The outbox counts time in nanoseconds.
wallTime = () => int(v: system.time())
SECOND = 1000000000

readOutbox = (endpoint, fields, start=0, stop=wallTime() + SECOND) =>
    from(bucket: stateBucket)
        |> range(start: time(v: start), stop: time(v: stop))
        |> filter(fn: (r) => r._measurement == "tick2flux_outbox_v2" and r._endpoint == endpoint and r._field =~ fields)

firstRecord = (tables=<-) => tables |> findRecord(fn: (key) => true, idx: 0)

progressOf = (endpoint) => {
    found =
        readOutbox(endpoint: endpoint, fields: /^(settled|notBefore|tries|since|tried)$/)
            |> last()
            |> pivot(rowKey: ["_endpoint"], columnKey: ["_field"], valueColumn: "_value")
            |> firstRecord()
    untried = {settled: if exists found.settled then found.settled else 0, notBefore: 0, tries: 0, since: 0, tried: 0}

    return if exists found.tried then found else untried
}

// Writes one point before the next statement begins.
writeNow = (point, tags=["_measurement", "_endpoint"]) =>
    exists (array.from(rows: [point]) |> group(columns: tags) |> wideTo(bucket: stateBucket) |> firstRecord())._time

noteInOutbox = (endpoint, at, fields) =>
    writeNow(point: {fields with _measurement: "tick2flux_outbox_v2", _endpoint: endpoint, _time: time(v: at)})

// InfluxDB has no lock. Each run writes a lease and then looks for others', so two never both go on.
takeLease = (endpoint, began) => {
    taken = noteInOutbox(endpoint: endpoint, at: began, fields: {lease: began + 60 * SECOND})
    other =
        readOutbox(endpoint: endpoint, fields: /^lease$/, start: began - 3600 * SECOND)
            |> filter(fn: (r) => r._value > began and int(v: r._time) != began)
            |> firstRecord()

    return not exists other._value or not noteInOutbox(endpoint: endpoint, at: began, fields: {lease: 0})
}

lesser = (a, b) => if a < b then a else b

// Each request that was stored in a span of time, as a row with its receipt.
storedRequests = (endpoint, start, stop) =>
    readOutbox(endpoint: endpoint, fields: /^(request|outcome|status)$/, start: start, stop: stop)
        |> pivot(rowKey: ["_time"], columnKey: ["_field"], valueColumn: "_value")
        |> filter(fn: (r) => exists r.request)
        |> map(fn: (r) => ({r with event: strings.splitN(v: r.request, t: " ", i: 2)[1]}))

// The requests that have no final outcome, in order. A run that is done again stores copies, which are left out.
waitingRequests = (endpoint, settled, stop) => {
    arrivals = readOutbox(endpoint: endpoint, fields: /^arrival$/, start: settled, stop: stop)
    oldest = arrivals |> group() |> min() |> firstRecord()
    start = if exists oldest._value then lesser(a: oldest._value, b: settled) else settled

    return
        storedRequests(endpoint, start, stop)
            |> map(fn: (r) => ({r with
                open: if int(v: r._time) < settled or exists r.outcome and r.outcome != "failed" then 0 else 1}))
            |> group(columns: ["_check_id", "_handler", "request"])
            |> stateCount(fn: (r) => true, column: "nth")
            |> group(columns: ["_check_id", "_handler", "event", "nth"])
            |> sort(columns: ["open", "_time"])
            |> limit(n: 1)
            |> group()
            |> filter(fn: (r) => r.open == 1)
            |> sort(columns: ["_time"])
            |> keep(columns: ["_time", "_endpoint", "_check_id", "_handler", "event"])
}

// A request can turn up in the outbox this long after its time.
SETTLING = 120 * SECOND

// Retry-After holds seconds, or a date such as "Wed, 21 Oct 2026 07:28:00 GMT".
retryTime = (text) => {
    w = strings.split(v: text, t: " ")
    month = () => strings.index(v: "...JanFebMarAprMayJunJulAugSepOctNovDec", substr: w[2]) / 3

    return
        if text =~ /^\d{1,9}$/ then wallTime() + int(v: text) * SECOND
        else if text =~ /^\w+, [0-3]\d [A-Z][a-z]{2} 2[01]\d\d [0-2]\d:[0-5]\d:[0-5]\d GMT$/ and month() > 0 then
            int(v: time(v: "${w[3]}-${month() / 10}${month() % 10}-${w[1]}T${w[4]}Z"))
        else 0
}

// Tries one request, and stores its receipt. `p` is how far the run has got, before and after. A try is noted as
// failed before it is made. While all goes well, one such note serves for a second.
tryRequest = (r, p, send, rules) => {
    event = fromJson.parse(data: bytes(v: r.event))
    stored = int(v: r._time)
    started = wallTime()
    timeout = if event.timeout == "0" then rules.timeout else int(v: event.timeout)
    failingFor = rules.tried - (if stored > rules.since then stored else rules.since)
    isExpired = p.tries >= 3 and failingFor >= rules.retryFor * (if p.count > 0 then 2 else 1)
    isNoted = p.count > 0 and rules.tries + rules.gap == 0 and started + timeout + 4 * SECOND < p.lease
    lease = if isNoted then p.lease else started + timeout + 5 * SECOND
    tries = if isExpired then p.tries else p.tries + 1
    notBefore = rules.began + (p.count + 1) * rules.gap - SECOND / 2
    note = (notBefore) =>
        noteInOutbox(endpoint: r._endpoint, at: rules.began, fields: {lease: lease, notBefore: notBefore, tries: tries,
            settled: lesser(a: stored, b: rules.began - SETTLING), tried: if isExpired then rules.tried else started,
            since: if p.tries == 0 then started else rules.since})
    noted = isNoted or note(notBefore)
    answer =
        if isExpired then {status: 0, reply: "", retryAfter: ""}
        else if event.body == "<too long>" then
            {status: 413, reply: "The request was too long to store, and was not sent.", retryAfter: ""}
        else send(r: {event with endpoint: r._endpoint, check: r._check_id, stored: r._time, count: p.count,
            limit: duration(v: timeout)})
    status = answer.status
    hasFailed = status == 408 or status == 429 or status >= 500
    outcome =
        if isExpired then "expired" else if hasFailed then "failed" else if status < 300 then "sent" else "refused"
    receipt = {_measurement: "tick2flux_outbox_v2", _time: r._time, _endpoint: r._endpoint, _check_id: r._check_id,
        _handler: r._handler, outcome: outcome, status: status, reply: answer.reply}
    written = writeNow(point: receipt, tags: ["_measurement", "_endpoint", "_check_id", "_handler"])
    retryAt = if hasFailed then lesser(a: retryTime(text: answer.retryAfter), b: started + rules.retryFor) else 0
    postponed = retryAt > notBefore and note(notBefore: retryAt)
    trouble = if isExpired then "gave up on ${event.id}" else "answered ${status} ${answer.reply}"

    return {lease: lease, tries: if hasFailed or isExpired then tries else 0, count: p.count + 1, isCut: hasFailed,
        first: if p.count == 0 then stored else p.first,
        trouble: if outcome == "sent" then p.trouble else "${r._endpoint}: ${trouble}"}
}

// Copies the answers to where the alert history looks.
logAnswers = (tables=<-) =>
    tables
        |> filter(fn: (r) => r.status > 0)
        |> map(fn: (r) => {
            event = fromJson.parse(data: bytes(v: r.event))

            return {_measurement: "notifications", _time: r._time, _check_id: r._check_id,
                _level: strings.toLower(v: strings.substring(v: event.level, start: 0, end: 4)),
                _notification_endpoint_name: r._endpoint, _notification_rule_name: r._handler,
                _sent: string(v: r.outcome == "sent"), _status_code: r.status, _alert_id: event.id + "",
                _message: event.message + "", _status_timestamp: int(v: time(v: event.time))}
        })
        |> group(columns: ["_time", "_status_code", "_alert_id", "_message", "_status_timestamp"], mode: "except")
        |> wideTo(bucket: "_monitoring")
        |> firstRecord()

// Sends in order until a request fails, the service's rate is reached, or the run has had its time.
sendWaiting = (endpoint, send, rules) => {
    began = rules.began
    mayGoOn = (p) =>
        wallTime() < lesser(a: p.lease - 2 * SECOND, b: began + rules.longestRun)
            and rules.notBefore <= began and (p.count == 0 or (p.count + 1) * rules.gap <= rules.every)
    cut = (p) => ({lease: p.lease, tries: p.tries, count: p.count, isCut: true, first: p.first, trouble: p.trouble})

    // A long backlog is read a part at a time.
    arrivals = readOutbox(endpoint: endpoint, fields: /^arrival$/, start: rules.settled)
    oldest = arrivals |> first() |> group() |> min(column: "_time") |> firstRecord()
    horizon = if exists oldest._time then int(v: oldest._time) + 300 * SECOND + 10 * rules.every else began
    stop = lesser(a: horizon, b: began) + 1000000
    start = {lease: began + 60 * SECOND, tries: rules.tries, count: 0, isCut: false, first: stop - 1, trouble: ""}
    reached =
        waitingRequests(endpoint: endpoint, settled: rules.settled, stop: stop)
            |> reduce(identity: start, fn: (r, accumulator) =>
                if accumulator.isCut then accumulator
                else if mayGoOn(p: accumulator) then tryRequest(r: r, p: accumulator, send: send, rules: rules)
                else cut(p: accumulator))
            |> firstRecord()
    end = if exists reached.count then reached else start

    // A run that got no answer has logged nothing.
    unlogged = if rules.tries > 0 then rules.settled else end.first
    logged = storedRequests(endpoint: endpoint, start: unlogged, stop: stop) |> logAnswers()
    note = (fields, at=began) => noteInOutbox(endpoint, at, fields)
    isEmpty = horizon >= began and not end.isCut
    release = {lease: 0, tries: if isEmpty then 0 else end.tries}
    released =
        if end.isCut then note(fields: release)
        else note(fields: {release with settled: lesser(a: stop, b: began - SETTLING)})

    // `quiet` says when to look once more, for requests that turn up late.
    again = if end.count > 0 or began < rules.tried + SETTLING then SETTLING else int(v: 30d)
    isNoted = isEmpty and note(fields: {quiet: began + again}, at: began - 3 * SECOND)

    return end.trouble
}

// The one read of an idle run: has a request been stored since the outbox was last found empty?
hasWork = (endpoint) => {
    marks = readOutbox(endpoint: endpoint, fields: /^(arrival|quiet)$/)
    latest = marks |> last() |> group() |> max(column: "_time") |> firstRecord()

    return exists latest._field and (latest._field == "arrival" or latest._value < wallTime())
}

// Serves each endpoint that has work, and fails the run if one did not take a request.
deliver = (tables=<-, send, every, timeout, retryFor, longestRun=1m) => {
    serve = (endpoint, perMinute, began) => {
        isOurs = progressOf(endpoint).notBefore <= began and takeLease(endpoint, began)
        known = progressOf(endpoint)
        rules = {known with began: began, every: int(v: every), timeout: int(v: timeout), retryFor: int(v: retryFor),
            longestRun: int(v: longestRun), gap: if perMinute > 0 then 60 * SECOND / perMinute else 0}

        return if isOurs then sendWaiting(endpoint, send, rules) else ""
    }

    return
        tables
            |> filter(fn: (r) => hasWork(endpoint: r.name))
            |> map(fn: (r) => ({r with trouble: serve(endpoint: r.name, perMinute: r.perMinute, began: wallTime())}))
            |> filter(fn: (r) => r.trouble != "" and die(msg: r.trouble))
}

// ---- The pipeline -------------------------------------------------------------------------------

send = (r) =>
    httpPost(
        url: secrets.get(key: "kapacitor.slack.url"),
        headers: ["Content-Type": "application/json"],
        body: r.body,
        timeout: r.limit,
    )

array.from(rows: [{name: "slack-ef93a60a", perMinute: 60}])
    |> deliver(send: send, every: 5s, timeout: 10s, retryFor: 1h)
