"use strict";
const filter = document.getElementById("filter");
const search = filter.querySelector("input");
const buttons = [...filter.querySelectorAll("button")];
const cases = [...document.querySelectorAll("article")];
const textOf = (node) => node.textContent.toLowerCase();
const requirements = [...document.querySelectorAll(".requirement")].map((node) => ({
  node,
  heading: textOf(node.querySelector("summary")),
  findings: cases.filter((each) => each.dataset.requirement === node.id).map(textOf).join(" "),
  scenarios: [...node.querySelectorAll("li")].map((item) => ({ item, text: textOf(item) })),
}));

function apply() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const wanted = buttons.filter((b) => b.getAttribute("aria-pressed") === "true").map((b) => b.value);
  const matches = (text) => words.every((word) => text.includes(word));
  for (const { node, heading, findings, scenarios } of requirements) {
    const hits = scenarios.filter(({ text }) => matches(heading + text));
    const narrowed = hits.length > 0 && !matches(heading);
    const found = hits.length > 0 || matches(heading + findings);
    node.hidden = !found || (wanted.length > 0 && !wanted.includes(node.dataset.verdict));
    node.open = narrowed;
    for (const each of scenarios) each.item.hidden = narrowed && !hits.includes(each);
  }
  for (const area of document.querySelectorAll(".area")) {
    area.hidden = !area.querySelector(".requirement:not([hidden])");
  }
  const shown = requirements.filter(({ node }) => !node.hidden).length;
  filter.querySelector("output").value = `${shown} of ${requirements.length} requirements`;
}

// A link to a requirement unfolds it, whatever the filter hides.
function follow() {
  const target = requirements.find(({ node }) => `#${node.id}` === location.hash)?.node;
  if (!target) return;
  if (target.hidden) {
    search.value = "";
    for (const button of buttons) button.setAttribute("aria-pressed", "false");
    apply();
  }
  target.open = true;
  target.scrollIntoView();
}

search.addEventListener("input", apply);
for (const button of buttons) {
  button.addEventListener("click", () => {
    button.setAttribute("aria-pressed", button.getAttribute("aria-pressed") !== "true");
    apply();
  });
}
addEventListener("hashchange", follow);
addEventListener("beforeprint", () => {
  for (const finding of document.querySelectorAll(".finding")) finding.open = true;
});
filter.hidden = false;
apply();
follow();
