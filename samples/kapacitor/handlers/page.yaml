topic: hosts
id: page
kind: pagerduty2
match: level() == CRITICAL OR level() == OK
