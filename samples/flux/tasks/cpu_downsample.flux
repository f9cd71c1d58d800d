// Converted by tick2flux from cpu_downsample.tick
// verdict: exact
// key: kapacitor/cpu_downsample
// reads: telegraf/autogen
// writes: telegraf/year
// checksum: ddd75e05223a024a

option task = {name: "cpu_downsample", every: 5m, offset: 15s}

from(bucket: "telegraf/autogen")
    |> range(start: -5m)
    |> filter(fn: (r) => r._measurement == "cpu")
    |> filter(fn: (r) => r._field == "usage_user")
    |> mean()
    |> duplicate(column: "_stop", as: "_time")
    |> to(bucket: "telegraf/year")
