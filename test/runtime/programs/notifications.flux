import "influxdata/influxdb/monitor"
import "influxdata/influxdb/schema"
import "influxdata/influxdb/secrets"
import "http"
import "json"
import "pagerduty"
import "slack"

option now = () => 2026-01-05T00:03:00Z

check = {_check_id: "c1", _check_name: "Load", _type: "threshold", tags: {team: "ops"}}

from(bucket: "data")
    |> range(start: -1m)
    |> filter(fn: (r) => r._field == "load")
    |> schema.fieldsAsCols()
    |> monitor.check(
        data: check,
        messageFn: (r) => "${r.host} is ${r._level}",
        crit: (r) => r.load > 90.0,
        warn: (r) => r.load > 50.0,
    )
// ---
url = secrets.get(key: "url")
rule = {
    _notification_rule_id: "r1",
    _notification_rule_name: "Rule",
    _notification_endpoint_id: "e1",
    _notification_endpoint_name: "Endpoint",
}
endpoint = http.endpoint(url: url + "/hook")(mapFn: (r) => ({headers: {}, data: json.encode(v: r)}))

monitor.from(start: -1h, fn: (r) => r._level == "crit")
    |> monitor.notify(data: rule, endpoint: endpoint)
// ---
monitor.logs(start: -1h, stop: 1s, fn: (r) => true)
// ---
url = secrets.get(key: "url")
rule = {
    _notification_rule_id: "r1",
    _notification_rule_name: "Rule",
    _notification_endpoint_id: "e1",
    _notification_endpoint_name: "Endpoint",
}
endpoint = slack.endpoint(url: url + "/slack")(mapFn: (r) => ({channel: "#ops", text: r._message, color: "danger"}))

monitor.from(start: -1h, fn: (r) => r._level == "crit")
    |> monitor.notify(data: rule, endpoint: endpoint)
// ---
url = secrets.get(key: "url")
rule = {
    _notification_rule_id: "r1",
    _notification_rule_name: "Rule",
    _notification_endpoint_id: "e1",
    _notification_endpoint_name: "Endpoint",
}
endpoint = pagerduty.endpoint(url: url + "/pagerduty")(
    mapFn: (r) => ({
        routingKey: "key", client: "influx", clientURL: "", class: r._check_name, group: r.host, source: "cpu",
        severity: pagerduty.severityFromLevel(level: r._level), eventAction: pagerduty.actionFromLevel(level: r._level),
        summary: r._message, timestamp: time(v: r._source_timestamp),
    }),
)

monitor.from(start: -1h, fn: (r) => r._level == "crit")
    |> monitor.notify(data: rule, endpoint: endpoint)
// ---
from(bucket: "data")
    |> range(start: -10m)
    |> filter(fn: (r) => r._field == "load")
    |> monitor.deadman(t: 2026-01-05T00:05:00Z)
