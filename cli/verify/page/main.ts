/// <reference lib="dom" />
/** Builds the report in the browser. A script's section is filled when it is first opened. */
import { drawChart, MARK_COLORS } from "./chart.ts";
import type { Entry } from "./entry.ts";

const STATUSES = ["differs", "explained", "quiet", "skipped", "same"];
const VERDICTS = ["failed", "partial", "approximate", "exact"];

/** Strings become text nodes, so nothing in a script can become markup. */
function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

const listing = (title: string, text: string): HTMLElement =>
  element("figure", "", element("figcaption", "", title), element("pre", "", text));

function fill(section: HTMLElement, { source, text, details, caveats, tasks, chart }: Entry): void {
  const holder = element("div", "chart");
  const key = Object.entries(MARK_COLORS).map(([name, color]) => {
    const item = element("span", "", name);
    item.style.borderColor = color;
    return item;
  });
  section.append(
    element(
      "div",
      "body",
      details.length ? element("pre", "details", details.join("\n")) : "",
      element(
        "ul",
        "",
        ...caveats.map(({ code, line, message }) =>
          element("li", "", element("code", "", code), ` line ${line}: ${message}`),
        ),
      ),
      ...(chart ? [holder, element("p", "key", ...key)] : []),
      element(
        "div",
        "pair",
        listing(source, text),
        element("div", "", ...tasks.map(({ path, flux }) => listing(path, flux))),
      ),
    ),
  );
  if (chart) drawChart(chart, holder);
}

function sectionOf(entry: Entry): HTMLElement {
  const { status, verdict, source, summary } = entry;
  const heading = element(
    "summary",
    "",
    element("b", `badge ${status}`, status),
    element("span", "name", source),
    element("span", "summary", summary),
    element("span", `verdict ${verdict}`, verdict),
  );
  const section = element("details", "", heading);
  section.addEventListener("toggle", () => fill(section, entry), { once: true });
  return section;
}

const entries = (JSON.parse(document.getElementById("entries")!.textContent) as Entry[]).sort(
  (a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status),
);
const sections = entries.map(sectionOf);
const search = Object.assign(document.createElement("input"), {
  type: "search",
  placeholder: "Filter by name",
  ariaLabel: "Filter by name",
});
let chosen: string | undefined;

function applyFilters(): void {
  entries.forEach(({ source, status, verdict }, index) => {
    sections[index]!.hidden =
      !source.toLowerCase().includes(search.value.toLowerCase()) ||
      (chosen !== undefined && chosen !== status && chosen !== verdict);
  });
  for (const button of Array.from(document.querySelectorAll("button")))
    button.ariaPressed = String(button.value === chosen);
}

function tiles(title: string, names: readonly string[]): HTMLElement {
  const buttons = names.toReversed().map((name) => {
    const count = entries.filter(({ status, verdict }) => status === name || verdict === name).length;
    const button = Object.assign(
      element("button", count ? name : "", element("b", "", String(count)), name),
      { value: name },
    );
    button.addEventListener("click", () => {
      chosen = chosen === name ? undefined : name;
      applyFilters();
    });
    return button;
  });
  return element("section", "", element("h2", "", title), element("div", "tiles", ...buttons));
}

search.addEventListener("input", applyFilters);
document.body.append(
  element("h1", "", `tick2flux verification of ${entries.length} script${entries.length === 1 ? "" : "s"}`),
  element("div", "pair", tiles("Replayed against their tasks", STATUSES), tiles("Conversion", VERDICTS)),
  search,
  element("main", "", ...sections),
);
if (sections[0] instanceof HTMLDetailsElement) sections[0].open = true;
