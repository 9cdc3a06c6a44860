"use strict";
const form = document.getElementById("filters");
const subjects = [...document.querySelectorAll(".subject")];
const subjectAt = (hash) => document.getElementById(hash.slice(1))?.closest(".subject");

function filter() {
  const words = form.elements.words.value.toLowerCase().split(/\s+/);
  const verdict = form.elements.verdict.value;
  for (const subject of subjects) {
    const name = subject.dataset.name.toLowerCase();
    const tagged = !verdict || subject.dataset.tags.split(" ").includes(verdict);
    subject.hidden = !(tagged && words.every((word) => name.includes(word)));
  }
  for (const row of document.querySelectorAll(".grid tbody tr")) {
    const links = [...row.querySelectorAll("a")];
    for (const link of links) link.hidden = subjectAt(link.hash).hidden;
    row.hidden = links.every((link) => link.hidden);
  }
  const shown = subjects.filter((subject) => !subject.hidden).length;
  form.elements.shown.value =
    shown === subjects.length ? "" : `Showing ${shown} of ${subjects.length} subjects`;
}

function reveal(hash) {
  const subject = subjectAt(hash);
  if (!subject) return;
  if (subject.hidden) {
    form.reset();
    filter();
  }
  subject.open = true;
}

if (form) {
  form.hidden = false;
  form.addEventListener("input", filter);
  form.addEventListener("submit", (event) => event.preventDefault());
  addEventListener("pageshow", filter); // going back restores the form's values
}
addEventListener("click", (event) => reveal(event.target.closest("a")?.hash ?? ""));
reveal(location.hash);

// On paper nothing can be unfolded, so whatever did not simply pass is printed in full.
let unfolded = [];
addEventListener("beforeprint", () => {
  const wanted = '.subject:not([data-tags~="pass"]):not([open]), .groups:not([open])';
  unfolded = [...document.querySelectorAll(wanted)];
  for (const each of unfolded) each.open = true;
});
addEventListener("afterprint", () => {
  for (const each of unfolded) each.open = false;
});
