// Comforts only: every page works without this file.
"use strict";

const PULSE_MS = 2000;
const BUSY_AFTER_MS = 500;
const one = (selector) => document.querySelector(selector);
const busy = one("#busy");
let busyTimer = null;
let hasTyped = false;

// Asks again only after the last answer, so that a slow board is not buried in requests.
async function poll(address, everyMs, onAnswer, onFailure = () => {}) {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, everyMs));
    if (document.hidden) continue;
    try {
      onAnswer(await (await fetch(address)).json());
    } catch {
      onFailure();
    }
  }
}

function showShare(bar, share) {
  if (share === null) bar.removeAttribute("value");
  else bar.value = share;
}

function beginBusy(words) {
  clearTimeout(busyTimer);
  busy.firstChild.textContent = words;
  busyTimer = setTimeout(() => (busy.hidden = false), BUSY_AFTER_MS);
}

function endBusy() {
  clearTimeout(busyTimer);
  busyTimer = null;
  busy.hidden = true;
}

function followBoards() {
  const { pulse, version, followsBoards } = document.body.dataset;
  poll(pulse, PULSE_MS, (now) => {
    one("#gone").hidden = true;
    one("#plug").textContent = now.words;
    one("#plug").classList.toggle("on", now.is_plugged_in);
    showShare(busy.lastChild, now.page_share);
    const isIdle = !hasTyped && busyTimer === null;
    if (now.version !== version && followsBoards !== undefined && isIdle) {
      beginBusy("Looking at the board…");
      location.reload();
    }
  }, () => (one("#gone").hidden = busyTimer !== null));
}

function followJob(card) {
  poll(card.dataset.job, 400, (job) => {
    if (job.address && busyTimer === null) {
      beginBusy("Working…");
      location.replace(job.address);
    }
    card.querySelector("[role=status]").textContent = job.step;
    showShare(card.querySelector("progress"), job.share);
  });
}

function followReading(panel) {
  poll(panel.dataset.live, 1000, (reading) => {
    for (const place of panel.querySelectorAll("[data-shows]")) {
      place.textContent = reading[place.dataset.shows] ?? place.textContent;
    }
  });
}

// A plain link would give no sign of life while a report is being written.
async function download(link) {
  beginBusy(`Preparing: ${link.textContent}…`);
  try {
    const answer = await fetch(link.href);
    if (!answer.ok) return location.assign(link.href); // which says why
    const header = answer.headers.get("Content-Disposition");
    const encoded = header.match(/filename\*=UTF-8''([^;]+)/);
    const saver = document.createElement("a");
    saver.download = encoded ? decodeURIComponent(encoded[1]) : header.match(/filename="?(.*?)"?$/)[1];
    saver.href = URL.createObjectURL(await answer.blob());
    saver.click();
  } finally {
    endBusy();
  }
}

function takeDrops(zone) {
  const input = zone.querySelector("input");
  input.addEventListener("change", () => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const most = Number(input.dataset.maxBytes);
    input.setCustomValidity(bytes > most ? `That is over ${most >> 20} MB. Give it in parts.` : "");
  });
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
    hasTyped = true;
  });
}

// The calendar is one stop for the Tab key, and the arrows move within it.
function steerByArrows(calendar) {
  const days = [...calendar.querySelectorAll("a")];
  const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -7, ArrowDown: 7 };
  days.slice(1).forEach((day) => (day.tabIndex = -1));
  calendar.addEventListener("keydown", (event) => {
    const next = days[days.indexOf(event.target) + steps[event.key]];
    if (!next || event.altKey) return;
    event.preventDefault();
    days.forEach((day) => (day.tabIndex = day === next ? 0 : -1));
    next.focus();
  });
}

document.addEventListener("input", () => (hasTyped = true));
document.addEventListener("submit", (event) => {
  if (event.target.dataset.isSent) return event.preventDefault(); // a double click
  event.target.dataset.isSent = "yes";
  beginBusy("Working…");
});
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || link.target) return;
  if (link.dataset.download !== undefined) {
    event.preventDefault();
    download(link);
  } else if (!link.hasAttribute("download") && !(link.hash && link.pathname === location.pathname)) {
    beginBusy("Working…");
  }
});
// A file that misses its box must not replace the page.
for (const kind of ["dragover", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}
window.addEventListener("pageshow", () => {
  endBusy();
  for (const form of document.forms) delete form.dataset.isSent;
});

followBoards();
document.querySelectorAll("[data-job]").forEach(followJob);
document.querySelectorAll("[data-live]").forEach(followReading);
document.querySelectorAll(".drop").forEach(takeDrops);
document.querySelectorAll(".calendar").forEach(steerByArrows);
window.addEventListener("load", () => {
  (one("#problem") ?? one("#step:target [data-first]"))?.focus({ preventScroll: location.hash !== "" });
});
