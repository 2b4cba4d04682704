// The conversation with the server. Edits come first, then the full picture, then work ahead.
import { addressOf, currentQuery, readOwnKeys, writeAddress } from "./address.js";
import { ask, channel } from "./channel.js";
import { assemble } from "./parts.js";
import { state } from "./state.js";
import { forgetStops, shelfOf, stopsToFetch, wish } from "./stops.js";

const REST_MS = 140; // a hand that is still for this long has paused
const IDLE_MS = 500;
const SLOW_MS = 400;

const edits = [];
const errands = [];
const flow = { busy: false, editing: null, serial: 0, shown: 0, partial: false, round: 0, movedAt: 0, missed: false, timer: 0, framed: "" };

export function isPending(name) {
  return flow.editing?.name === name || edits.some((queued) => queued.name === name);
}

export function isSettled() {
  return !(flow.editing || edits.length || errands.length || flow.partial || state.sketching || state.screen?.progress);
}

export async function request(message, link = currentQuery()) {
  const known = new Map(state.screen?.parts);
  const slow = message.ahead ? 0 : setTimeout(() => setWaiting(true), SLOW_MS);
  const reply = await ask({ link, have: [...known.keys()], views: state.views, ...message });
  clearTimeout(slow);
  if (state.waiting) setWaiting(false);
  if (!reply) return null;
  const built = (answer) => (answer.screen ? { ...answer, screen: assemble(answer.screen, reply.parts, known) } : answer);
  const stops = reply.stops && new Map(Object.entries(reply.stops).map(([value, stop]) => [value, built(stop)]));
  return { ...built(reply), stops };
}

function setWaiting(waiting) {
  state.waiting = waiting;
  state.redraw();
}

// Shows a link from its beginning.
export function begin(page, reply) {
  if (page !== state.page) state.views = {};
  Object.assign(state, { page, screen: reply.screen ?? state.screen, refusal: null, held: null, position: null });
  Object.assign(state, { notices: reply.notices ?? [reply.refused], sketching: false, dragged: false });
  Object.assign(flow, { partial: false, round: 0, shown: ++flow.serial, movedAt: performance.now() - REST_MS });
  edits.length = 0;
  forgetStops();
  state.redraw();
  writeAddress();
  pump();
}

function showAnswer(change, answer) {
  flow.shown = change.serial;
  state.refusal = answer.refused ? { name: change.name, text: answer.refused, position: answer.position } : null;
  if (answer.screen) {
    Object.assign(state, { screen: answer.screen, notices: answer.notices, sketching: change.live, dragged: change.live });
    Object.assign(flow, { partial: change.live, round: 0 });
    forgetStops(change.name);
  }
  state.redraw();
  if (!change.live) writeAddress();
}

export function edit(name, value, { live = false, file } = {}) {
  const change = { name, value, live, file, serial: ++flow.serial };
  const last = edits.at(-1);
  if (live && last?.live && last.name === name) edits.pop();
  const unhindered = !edits.length && (flow.editing?.name ?? name) === name;
  const answer = (live || state.setup.offline) && unhindered && shelfOf(name).answers.get(value);
  Object.assign(flow, { movedAt: performance.now(), missed: !answer });
  if (answer) showAnswer(change, answer);
  else if (!state.setup.offline) edits.push(change);
  pump();
}

export function hold(name) {
  state.held = name;
}

export function release() {
  if (state.held === null) return;
  state.held = null;
  writeAddress();
  pump();
}

// Asks for the same link again, after a change of panel, zoom or iterate.
export function refresh() {
  flow.partial = true;
  pump();
}

// Runs a job that talks to the server, once the edits before it are done.
export function errand(job) {
  return new Promise((resolve, reject) => {
    errands.push(() => job().then(resolve, reject));
    pump();
  });
}

export function load(query) {
  return errand(async () => {
    readOwnKeys(query);
    const reply = await request({ opening: true }, query);
    if (reply) begin(state.page, reply);
  });
}

export function go(page, query) {
  const framing = ["embed", "embed_options"].filter((key) => state.own.has(key)).map((key) => `${key}=${state.own.get(key)}`);
  const whole = [query, ...framing].filter(Boolean).join("&");
  if (page !== state.page) return errand(() => request({ go: { page, query } }));
  history.pushState(null, "", addressOf(page, whole, { inFrame: true }));
  document.getElementById("descent-lab").scrollTo(0, 0);
  return load(whole);
}

async function sendEdit() {
  const change = (flow.editing = edits.shift());
  const shelf = shelfOf(change.name);
  const answer = await request({ edit: [change.name, change.value], live: change.live, file: change.file });
  flow.editing = null;
  if (answer?.go) go(answer.go.page, answer.go.query);
  // A stop that was already here may have been shown in the meantime.
  else if (answer && change.serial > flow.shown) showAnswer(change, answer);
  if (answer?.screen && change.live && state.screen.ahead && !change.value.includes(",")) shelf.answers.set(change.value, answer);
}

async function complete() {
  const [serial, unfinished] = [flow.serial, state.screen.progress];
  flow.partial = false;
  flow.editing = { name: undefined };
  const reply = await request({ round: unfinished ? ++flow.round : 0 });
  flow.editing = null;
  if (reply && serial === flow.serial) {
    if (unfinished && !reply.screen?.progress) forgetStops();
    state.screen = reply.screen ?? { ...state.screen, progress: null };
    state.notices = [...new Set([...state.notices, ...(reply.notices ?? [reply.refused])])];
    writeAddress();
  }
  state.redraw();
}

async function fetchStops({ name, values }) {
  const shelf = shelfOf(name);
  // Over a long line a round trip costs more than the work, so each one carries more.
  const seconds = Math.min(Math.max(channel.delay, 40), 200) / 1000;
  const reply = await request({ ahead: { name, values, seconds }, live: true });
  if (!reply?.stops?.size) wish.notBefore = performance.now() + 3000;
  reply?.stops?.forEach((answer, value) => shelf.answers.set(value, answer));
  shelf.bytes += reply?.bytes ?? 0;
  state.redraw();
}

async function tellHost() {
  flow.framed = currentQuery();
  await ask({ address: flow.framed });
  writeAddress();
}

// The next job, or the milliseconds after which there may be one.
function nextJob() {
  if (edits.length) return sendEdit;
  const still = performance.now() - flow.movedAt;
  if (state.sketching && still >= REST_MS) {
    state.sketching = false;
    state.redraw();
  }
  if (errands.length) return errands.shift();
  if (state.setup.offline) flow.partial = false;
  if (state.sketching && (flow.missed || state.held === null || state.setup.offline)) return REST_MS - still;
  if (state.setup.offline || !state.screen) return Infinity;
  if (state.held === null && (flow.partial || state.screen.progress)) return complete;
  if (state.held === null && window.top !== window && flow.framed !== currentQuery() && state.position === null) return tellHost;
  const wanted = stopsToFetch();
  if (!wanted) return state.sketching ? REST_MS - still : Infinity;
  const wait = Math.max(wish.notBefore - performance.now(), wanted.inHand ? 0 : IDLE_MS - still);
  return wait > 0 ? Math.min(wait, state.sketching ? REST_MS : wait) : () => fetchStops(wanted);
}

export async function pump() {
  if (flow.busy) return;
  flow.busy = true;
  clearTimeout(flow.timer);
  let job;
  try {
    while (typeof (job = nextJob()) === "function") await job();
  } finally {
    flow.busy = false;
  }
  if (job < Infinity) flow.timer = setTimeout(pump, job + 1);
  document.getElementById("descent-lab").dataset.state = isSettled() ? "ready" : "busy";
}
