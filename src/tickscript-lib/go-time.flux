// Go's printing of times and durations.
import "date"
import "regexp"
import "strings"

// The layout names parts of the time in UTC: $year, $yy, $month, $day, $hour, $minute, $second.
timeText = (t, layout) =>
    regexp.replaceAllString(
        r: /(?P<year>..(?P<yy>..))-(?P<month>..)-(?P<day>..)T(?P<hour>..):(?P<minute>..):(?P<second>..).*/,
        v: string(v: t),
        t: layout,
    )

// The part of a second, without the zeros at its end. Empty for a whole second.
secondsFraction = (t, places=9, point=".") =>
    strings.trimRight(v: point + strings.substring(v: string(v: t), start: 20, end: 20 + places), cutset: "0.,")

// A time in UTC as a template prints it.
goTime = (t) => "${timeText(t: t, layout: "$year-$month-$day $hour:$minute:$second")}${secondsFraction(t: t)} +0000 UTC"

// The seconds by which a zone's clocks are ahead of UTC at a time.
zoneOffset = (t, zone) => {
    location = {zone: zone, offset: 0h}
    days = (date.weekDay(t: t, location: location) - date.weekDay(t: t) + 8) % 7 - 1
    hours = days * 24 + date.hour(t: t, location: location) - date.hour(t: t)

    return (hours * 60 + date.minute(t: t, location: location) - date.minute(t: t)) * 60
}

// The time in UTC that reads as a zone's clocks do.
wallClock = (t, zone) => time(v: int(v: t) + zoneOffset(t: t, zone: zone) * 1000000000)

// The layout is one of Go's, such as -0700 or Z07:00.
offsetText = (seconds, layout) => {
    clock = time(v: (if seconds < 0 then -seconds else seconds) * 1000000000)
    hours = regexp.replaceAllString(r: /.07/, v: layout, t: "$$hour")
    digits = strings.replace(v: strings.replace(v: hours, t: "00", u: "$minute", i: 1), t: "00", u: "$second", i: 1)

    return
        if seconds == 0 and layout =~ /Z/ then "Z"
        else (if seconds < 0 then "-" else "+") + timeText(t: clock, layout: digits)
}

// Nanoseconds as Go prints a duration: 1h2m3.5s, 1.5ms, 0s.
goDuration = (v) => {
    size = if v < 0 then -v else v
    seconds = size / 1000000000
    hours = if seconds >= 3600 then "${seconds / 3600}h" else ""
    minutes = if seconds >= 60 then "${seconds / 60 % 60}m" else ""
    text =
        if seconds > 0 or size == 0 then "${hours}${minutes}${float(v: size % 60000000000) / 1000000000.0}s"
        else if size >= 1000000 then "${float(v: size) / 1000000.0}ms"
        else if size >= 1000 then "${float(v: size) / 1000.0}µs"
        else "${size}ns"

    return if v < 0 then "-" + text else text
}

// Rounds nanoseconds to a multiple of the unit, half away from zero.
roundedTo = (v, unit) => if unit <= 0 then v else (v + (if v < 0 then -unit else unit) / 2) / unit * unit
