// The parts of Kapacitor's cron that InfluxDB's lacks.
import "date"

daysInMonth = (t, location) => {
    month = date.month(t: t, location: location)

    return
        if month == 2 then
            if date.year(t: t, location: location) % 4 == 0 then 29 else 28
        else if contains(value: month, set: [4, 6, 9, 11]) then
            30
        else
            31
}

// Whether `t` is on the working day of its month that is nearest to a day of it.
isWorkdayNear = (t, day, location) => {
    today = date.monthDay(t: t, location: location)
    falls = (date.weekDay(t: t, location: location) + day - today + 35) % 7
    lastDay = daysInMonth(t: t, location: location)
    nearest =
        if falls == 6 then
            if day > 1 then day - 1 else 3
        else if falls == 0 then
            if day < lastDay then day + 1 else day - 2
        else
            day

    return day <= lastDay and today == nearest
}
