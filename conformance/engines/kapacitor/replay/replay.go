package main

import (
	"sort"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/influxdata/influxdb/models"
	"github.com/influxdata/kapacitor"
	"github.com/influxdata/kapacitor/pipeline"
)

type arrival struct {
	db, rp string
	point  models.Point
}

// replay runs the task under synctest's fake clock, so that tickers (batch, deadman, barrier) follow the data's time.
func replay(req request) {
	run := func(t *testing.T) { synctest.Test(t, func(*testing.T) { answer(record(req)) }) }
	matchAll := func(string, string) (bool, error) { return true, nil }
	testing.Main(matchAll, []testing.InternalTest{{Name: "replay", F: run}}, nil, nil)
}

func record(req request) *recorder {
	rec := newRecorder(req)
	tm := newTaskMaster(rec)
	task, err := newTask(tm, req)
	check(err)
	check(disarm(task))
	check(tm.Open())
	_ = task.Pipeline.Walk(func(node pipeline.Node) error {
		barrier, ok := node.(*pipeline.BarrierNode)
		rec.restores = rec.restores || ok && barrier.Delete
		return nil
	})

	// A stream task starts just early, so that its first stats tick falls on the start itself.
	begin := req.Start
	if task.Type == kapacitor.StreamTask {
		begin = begin.Add(-time.Nanosecond)
	}
	time.Sleep(time.Until(begin))
	running, err := tm.StartTask(task)
	check(err)
	if task.Type == kapacitor.BatchTask {
		check(running.StartBatching())
	} else {
		points := arrivals(req)
		feed(tm, points, 0)
		// Kapacitor holds a window or a join until a later point comes. The same points, sent again much later, release them.
		if delay, holds := releaseDelay(task); holds {
			feed(tm, points, req.End.Sub(req.Start)+delay)
		}
	}
	time.Sleep(time.Until(req.End.Add(2 * time.Nanosecond)))
	synctest.Wait()
	rec.dropAfter(req.End)
	rec.forgetSharedLevels()
	return rec
}

func feed(tm *kapacitor.TaskMaster, points []arrival, delay time.Duration) {
	for i, next := range points {
		fields, err := next.point.Fields()
		check(err)
		point := models.MustNewPoint(string(next.point.Name()), next.point.Tags(), fields, next.point.Time().Add(delay))
		// A point arrives just after its timestamp: a tick at t counts the points before t.
		// Each is a little less late than the one before, so that none ties with a barrier's timer.
		time.Sleep(time.Until(point.Time().Add(time.Duration(len(points) - i))))
		check(tm.WritePoints(next.db, next.rp, models.ConsistencyLevelAny, []models.Point{point}))
		synctest.Wait()
	}
}

// releaseDelay is long enough that no repeated point shares a window with, or is shifted among, the first ones.
func releaseDelay(task *kapacitor.Task) (delay time.Duration, holds bool) {
	counts := false
	_ = task.Pipeline.Walk(func(node pipeline.Node) error {
		switch node := node.(type) {
		case *pipeline.WindowNode:
			delay, holds, counts = delay+node.Period+node.Every, true, counts || node.PeriodCount > 0
		case *pipeline.ShiftNode:
			delay += node.Shift.Abs()
		case *pipeline.JoinNode, *pipeline.UnionNode, *pipeline.InfluxQLNode, *pipeline.FlattenNode, *pipeline.CombineNode:
			holds = true
		}
		return nil
	})
	return delay + time.Minute, holds && !counts
}

func arrivals(req request) []arrival {
	var all []arrival
	db, rp, _ := strings.Cut(req.DBRP, "/")
	for line := range strings.Lines(req.Data) {
		if name, ok := strings.CutPrefix(line, "# CONTEXT-DATABASE:"); ok {
			db = strings.TrimSpace(name)
		} else if name, ok := strings.CutPrefix(line, "# CONTEXT-RETENTION-POLICY:"); ok {
			rp = strings.TrimSpace(name)
		} else {
			points, err := models.ParsePointsString(line)
			check(err)
			for _, point := range points {
				if point.Time().Before(req.End) {
					all = append(all, arrival{db, rp, point})
				}
			}
		}
	}
	sort.SliceStable(all, func(i, j int) bool { return all[i].point.Time().Before(all[j].point.Time()) })
	return all
}

func check(err error) {
	if err != nil {
		fail(err)
	}
}
