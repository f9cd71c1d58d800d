// Command replay tells which alerts and writes the Kapacitor library produces from a script and its data.
//
//	replay < request.json > answer.json
//	replay define < request.json    # only how long Kapacitor takes to parse and check the script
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
		OrgID   string `json:"orgID"`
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
	if len(os.Args) > 1 && os.Args[1] == "define" {
		define(req)
	}
	replay(req)
}

// define times the second definition, when all is warm.
func define(req request) {
	tm := newTaskMaster(newRecorder(req))
	task, err := newTask(tm, req)
	check(err)
	began := time.Now()
	_, _ = tm.NewTask(task.ID, req.Script, task.Type, task.DBRPs, 0, nil)
	answer(map[string]int64{"microseconds": time.Since(began).Microseconds()})
}
