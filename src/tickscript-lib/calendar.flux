// The parts of Kapacitor's cron that InfluxDB's lacks.
import "date"

daysInMonth = (location) => {
    month = date.month(t: now(), location: location)

    return
        if month == 2 then
            if date.year(t: now(), location: location) % 4 == 0 then 29 else 28
        else if contains(value: month, set: [4, 6, 9, 11]) then
            30
        else
            31
}

// Whether today is the working day of this month that is nearest to a day of it.
isWorkdayNear = (day, location) => {
    today = date.monthDay(t: now(), location: location)
    falls = (date.weekDay(t: now(), location: location) + day - today + 35) % 7
    lastDay = daysInMonth(location: location)
    nearest =
        if falls == 6 then
            if day > 1 then day - 1 else 3
        else if falls == 0 then
            if day < lastDay then day + 1 else day - 2
        else
            day

    return day <= lastDay and today == nearest
}
