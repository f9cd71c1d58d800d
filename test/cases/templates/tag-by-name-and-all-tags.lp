# start: 2026-01-05T00:00:00Z
# end: 2026-01-05T00:04:00Z
# compare-after: 2026-01-04T23:59:59.999999999Z
# compare-until: 2026-01-05T00:03:00Z
# poll: 60s
cpu,host=h0 usage=10,a.b=0i,aXb=true 1767571200000000000
cpu,host=h1,zone=n\,1 usage=95.5,a.b=1i,aXb=true,note="null, \"usage\":{1}, <b> \\" 1767571210000000000
cpu,host=h0,zone=n\,1 usage=95.5,a.b=2i,aXb=true 1767571220000000000
cpu,host=h1,zone=n\,1 usage=10,a.b=3i,aXb=true,note="null, \"usage\":{1}, <b> \\" 1767571230000000000
cpu,host=h0 usage=95.5,a.b=4i,aXb=true 1767571240000000000
cpu,host=h1,zone=n\,1 usage=95.5,a.b=5i,aXb=true,note="null, \"usage\":{1}, <b> \\" 1767571250000000000
cpu,host=h0,zone=n\,1 usage=10,a.b=6i,aXb=true 1767571260000000000
cpu,host=h1,zone=n\,1 usage=95.5,a.b=7i,aXb=true,note="null, \"usage\":{1}, <b> \\",word="NaN" 1767571270000000000
cpu,host=h0 usage=95.5,a.b=8i,aXb=true 1767571280000000000
cpu,host=h1,zone=n\,1 usage=10,a.b=9i,aXb=true,note="null, \"usage\":{1}, <b> \\" 1767571290000000000
cpu,host=h0,zone=n\,1 usage=95.5,a.b=10i,aXb=true 1767571300000000000
cpu,host=h1,zone=n\,1 usage=95.5,a.b=11i,aXb=true,note="null, \"usage\":{1}, <b> \\" 1767571310000000000
