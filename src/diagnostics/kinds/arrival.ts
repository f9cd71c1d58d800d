/** Where what Kapacitor does depends on how and when its points arrive. */
import { defineDiagnostic } from "../diagnostic.ts";
import { fixed } from "../fixed.ts";

export const repeatedResult = defineDiagnostic(
  {
    code: "repeated-result",
    verdict: "approximate",
    about: "`cumulativeSum`, `elapsed` or `movingAverage` reads a stored field that a point may lack.",
  },
  (name: string) => ({
    message: `For a point that lacks "${name}", Kapacitor sends this node's last result again, and the task sends nothing.`,
    hint: "If every point has the field, nothing differs.",
  }),
);

export const percentileTies = defineDiagnostic(
  {
    code: "percentile-ties",
    verdict: "approximate",
    about: "Something uses the time, the tags or the other fields of the point that `percentile` chose.",
  },
  () => ({
    message:
      "Among equal values in a batch of over twelve points, the task may choose another point than Kapacitor.",
    hint: "The percentile itself is the same. Only the point's time, its tags and its other fields can differ.",
  }),
);

export const fillNames = defineDiagnostic(
  {
    code: "fill-names",
    verdict: "approximate",
    about: "A join of batches fills with a number, and only the data can tell the names of their fields.",
  },
  () => ({
    message:
      "Where an input lacks a point, Kapacitor fills in the field names of the batch's first point, and the task those of the point that is there.",
    hint: "If all inputs have the same fields, nothing differs.",
  }),
);

export const emptyFirstWindow = defineDiagnostic(
  {
    code: "empty-first-window",
    verdict: "approximate",
    about: "A window with `fillPeriod` feeds a node that acts on an empty batch, such as `count` or `sum`.",
  },
  () => ({
    message:
      "If a group has no point in its very first window, Kapacitor sends that window empty, and the task does not send it.",
    hint: "This can happen once for each group.",
  }),
);

export const regroupedWindows = fixed(
  "regrouped-windows",
  "approximate",
  "This puts together groups that were windowed apart. Kapacitor sends each window when its own group's next point arrives, so it may split or overwrite a total that the task keeps whole.",
);

export const firstName = fixed(
  "measurement-varies",
  "approximate",
  "Points of several measurements share a group here. Kapacitor names the result after the first point that the group ever had; the task uses the name of each point, or the first in each batch.",
  "Use `.rename(…)` on the union, or group by measurement.",
);

export const sharedMemory = fixed(
  "shared-memory",
  "exact",
  "Kapacitor keeps one memory for all groups in this lambda, and so does the task. Points of one time are taken in the order of their series.",
);

export const deletionIgnored = defineDiagnostic(
  {
    code: "barrier-delete",
    verdict: "approximate",
    about:
      "A barrier with `.delete(TRUE)` makes Kapacitor forget a group. In the case that the message names, the task goes on remembering it.",
  },
  (effect: string) => ({ message: `After a barrier has deleted a group, ${effect}.` }),
);

export const heldWindows = fixed(
  "held-windows",
  "approximate",
  "This counts what a window, an aggregate, a `combine`, a `flatten` or a `union` has sent. Kapacitor holds that back until a later point arrives, and the task does not, so a count may fall in the interval before.",
  "Watch the points before that node instead.",
);

export const joinAcrossRuns = fixed(
  "join-across-runs",
  "approximate",
  "These inputs come from overlapping windows or queries, and their points keep times of their own. Kapacitor pairs points of one time even if they come from different windows. The task pairs only those of windows that end together.",
  "Leave out `.usePointTimes()`, or give both inputs the same period.",
);

export const pointsOutOfOrder = fixed(
  "points-out-of-order",
  "approximate",
  "These batches overlap, so their points go back in time. A later node that goes by time then depends in Kapacitor on their order of arrival, and in the task on their times alone.",
  "Make the period no longer than `every`.",
);

export const doubledPoints = fixed(
  "doubled-points",
  "approximate",
  "This `from` names no measurement and another in the script does. Kapacitor then gives the whole script each point of that measurement twice, and the task takes it once.",
  "The task does what the script says. Counts and sums halve, and alerts without `.stateChangesOnly()` are sent once.",
);

export const fillsAtOnce = fixed(
  "fills-at-once",
  "approximate",
  "Kapacitor fills in for a missing input only when that input has a later point in the group, which may be never. The task fills at once.",
  "If every input has points in every group, only a silence brings results sooner.",
);

export const barrierWindows = fixed(
  "barrier-windows",
  "approximate",
  "Kapacitor sends this window at each barrier too, and the task only at each point.",
  "Give the window an `.every(…)`.",
);

export const barrierDrops = fixed(
  "barrier-drops",
  "approximate",
  "An earlier node holds points back. Kapacitor's barrier drops those that reach it after it has passed their time, and the task keeps them.",
  "Put the barrier straight after `from`.",
);

export const twinBatches = fixed(
  "twin-batches",
  "approximate",
  "A tag that told batches apart has been deleted, so a group has several of one time. Kapacitor pairs those as they arrive, and the task pairs only some of them.",
  "Delete the tag after the join.",
);

export const unionTies = fixed(
  "union-ties",
  "approximate",
  "The inputs of this union come from the same points, so a later join may meet two of one time. Kapacitor pairs those as they arrive, and the task in the order of the union's inputs.",
  "Join each input on its own.",
);

export const wideTolerance = defineDiagnostic(
  {
    code: "wide-tolerance",
    verdict: "approximate",
    about:
      "The tolerance of a `join`, a `combine` or a `flatten` is longer than the time between its input's windows, queries or polls.",
  },
  (waits: boolean) => ({
    message: waits
      ? "Kapacitor pairs these points as they arrive. The task waits until the tolerance has passed, so its results come up to that much later."
      : "This tolerance spans several windows or queries. Kapacitor puts together points from any of them, in their order of arrival, and the task only those of one.",
    hint: "Make the tolerance no longer than the time between two points.",
  }),
);

export const countedTogether = fixed(
  "counts-wait",
  "approximate",
  "This counts more often than its input's windows or queries come, or out of step with them. The task runs only when both fall together, so these events come that much later.",
  "Make the interval a multiple of the input's `every`.",
);

export const countOfCount = fixed(
  "count-of-count",
  "approximate",
  "This counts what another `deadman` or `stats` has sent. Where both tick at once, chance decides in Kapacitor which interval a point is counted in.",
  "Put the first node's input in a var, and start both from that.",
);

export const inhibitionAtEdge = fixed(
  "inhibition-at-edge",
  "approximate",
  "Kapacitor sends a window when its group's next point arrives, and the task when the window ends. An event between those two moments may be inhibited in one and not in the other.",
);

export const feedsItself = fixed(
  "feeds-itself",
  "approximate",
  "This writes to a measurement that the script reads. Kapacitor takes those points in again. The task does so only if their times lie in what a later run reads.",
  "Write to another measurement or database.",
);

export const splitLines = fixed(
  "split-lines",
  "exact",
  "This acts on points that lack a field. If one reading is written as several lines with the same series and time, Kapacitor sees a point for each, and the task one point with all their fields.",
  "If each reading is one line, nothing differs.",
);

export const lateLeftover = fixed(
  "late-leftover",
  "exact",
  "A late point can change which points this gives. The task then writes the right ones, but cannot delete those that it wrote before.",
  "If points come late, give the script an `offset` that covers the delay.",
);

export const countsMerge = fixed(
  "counts-merge",
  "approximate",
  "Kapacitor names every count `stats`, so groups that differ only in their measurement become one, and their counts are mixed up by chance. The task keeps them apart.",
  "Name one measurement, or do not group by measurement.",
);

export const joinOfIntervals = fixed(
  "join-of-intervals",
  "approximate",
  "Only some of these inputs are grouped by time. Their batches have the time of their last interval, so Kapacitor may pair them with an earlier query's. The task pairs only queries that end together.",
  "Group all inputs by time, or none.",
);
