// Command replay tells which alerts and writes the Kapacitor library produces from a script and its data.
//
//	replay < request.json > answer.json
//
// No handler of the script ever runs. The only connection made is to the InfluxDB named in the request.
package main

import (
	"encoding/json"
	"os"
	"time"
)

type request struct {
	Name   string                 `json:"name"`
	Script string                 `json:"script"`
	Vars   map[string]templateVar `json:"vars"`
	DBRP   string                 `json:"dbrp"` // db/rp, for a script that names none
	Data   string                 `json:"data"` // line protocol with "# CONTEXT-" lines, as influx_inspect exports it
	Start  time.Time              `json:"start"`
	End    time.Time              `json:"end"`
	Influx struct {
		Address string `json:"address"`
		Token   string `json:"token"`
	} `json:"influx"`
}

func answer(value any) {
	if err := json.NewEncoder(os.Stdout).Encode(value); err != nil {
		fail(err)
	}
	os.Exit(0)
}

func fail(err error) {
	answer(map[string]string{"error": err.Error()})
}

func main() {
	var req request
	if err := json.NewDecoder(os.Stdin).Decode(&req); err != nil {
		fail(err)
	}
	replay(req)
}
