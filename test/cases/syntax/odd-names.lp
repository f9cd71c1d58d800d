# start: 2026-01-05T00:00:00Z
# end: 2026-01-05T00:05:00Z
# compare-after: 2026-01-04T23:59:59.999999999Z
# compare-until: 2026-01-05T00:03:00Z
# poll: 60s
latency,2nd=yes,data\ centre=north 50=30.0,99.9%=120,_value=0.5 1767571201000000000
latency,2nd=yes,data\ centre=south\ east 50=112.5,99.9%=450,_value=0.5 1767571202000000000
latency,2nd=yes,data\ centre=north 50=30.0,99.9%=120,_value=1.5 1767571211000000000
latency,2nd=yes,data\ centre=south\ east 50=112.5,99.9%=450,_value=1.5 1767571212000000000
latency,2nd=yes,data\ centre=north 50=112.5,99.9%=450,_value=2.5 1767571221000000000
latency,2nd=yes,data\ centre=south\ east 50=120.0,99.9%=480,_value=2.5 1767571222000000000
latency,2nd=yes,data\ centre=north 50=112.5,99.9%=450,_value=3.5 1767571231000000000
latency,2nd=yes,data\ centre=south\ east 50=120.0,99.9%=480,_value=3.5 1767571232000000000
latency,2nd=yes,data\ centre=north 50=120.0,99.9%=480,_value=4.5 1767571241000000000
latency,2nd=yes,data\ centre=south\ east 50=22.5,99.9%=90,_value=4.5 1767571242000000000
latency,2nd=yes,data\ centre=north 50=120.0,99.9%=480,_value=5.5 1767571251000000000
latency,2nd=yes,data\ centre=south\ east 50=22.5,99.9%=90,_value=5.5 1767571252000000000
latency,2nd=yes,data\ centre=north 50=22.5,99.9%=90,_value=6.5 1767571261000000000
latency,2nd=yes,data\ centre=south\ east 50=102.5,99.9%=410,_value=6.5 1767571262000000000
latency,2nd=yes,data\ centre=north 50=22.5,99.9%=90,_value=7.5 1767571271000000000
latency,2nd=yes,data\ centre=south\ east 50=102.5,99.9%=410,_value=7.5 1767571272000000000
latency,2nd=yes,data\ centre=north 50=102.5,99.9%=410,_value=8.5 1767571281000000000
latency,2nd=yes,data\ centre=south\ east 50=25.0,99.9%=100,_value=8.5 1767571282000000000
latency,2nd=yes,data\ centre=north 50=102.5,99.9%=410,_value=9.5 1767571291000000000
latency,2nd=yes,data\ centre=south\ east 50=25.0,99.9%=100,_value=9.5 1767571292000000000
latency,2nd=yes,data\ centre=north 50=25.0,99.9%=100,_value=10.5 1767571301000000000
latency,2nd=yes,data\ centre=south\ east 50=30.0,99.9%=120,_value=10.5 1767571302000000000
latency,2nd=yes,data\ centre=north 50=25.0,99.9%=100,_value=11.5 1767571311000000000
latency,2nd=yes,data\ centre=south\ east 50=30.0,99.9%=120,_value=11.5 1767571312000000000
latency,2nd=yes,data\ centre=north 50=30.0,99.9%=120,_value=12.5 1767571321000000000
latency,2nd=yes,data\ centre=south\ east 50=112.5,99.9%=450,_value=12.5 1767571322000000000
latency,2nd=yes,data\ centre=north 50=30.0,99.9%=120,_value=13.5 1767571331000000000
latency,2nd=yes,data\ centre=south\ east 50=112.5,99.9%=450,_value=13.5 1767571332000000000
latency,2nd=yes,data\ centre=north 50=112.5,99.9%=450,_value=14.5 1767571341000000000
latency,2nd=yes,data\ centre=south\ east 50=120.0,99.9%=480,_value=14.5 1767571342000000000
latency,2nd=yes,data\ centre=north 50=112.5,99.9%=450,_value=15.5 1767571351000000000
latency,2nd=yes,data\ centre=south\ east 50=120.0,99.9%=480,_value=15.5 1767571352000000000
latency,2nd=yes,data\ centre=north 50=120.0,99.9%=480,_value=16.5 1767571361000000000
latency,2nd=yes,data\ centre=south\ east 50=22.5,99.9%=90,_value=16.5 1767571362000000000
latency,2nd=yes,data\ centre=north 50=120.0,99.9%=480,_value=17.5 1767571371000000000
latency,2nd=yes,data\ centre=south\ east 50=22.5,99.9%=90,_value=17.5 1767571372000000000
