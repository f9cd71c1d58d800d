// Converted by tick2flux from cpu_downsample.tick
// verdict: exact
// key: kapacitor/cpu_downsample
// reads: telegraf/autogen
// writes: telegraf/year
// checksum: c2dde33378348169

option task = {name: "cpu_downsample", every: 5m, offset: 15s}

from(bucket: "telegraf/autogen")
    |> range(start: -5m)
    |> filter(fn: (r) => r._measurement == "cpu" and r._field == "usage_user")
    |> mean()
    |> duplicate(column: "_stop", as: "_time")
    |> to(bucket: "telegraf/year")
