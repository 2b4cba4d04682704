// Starts the stage: in the app, where Streamlit carries its messages, or in an exported page.
import { pageInAddress, readOwnKeys } from "./address.js";
import { channel, deliver } from "./channel.js";
import { mountLayout } from "./layout.js";
import { loadKatex, maths } from "./maths.js";
import { assemble } from "./parts.js";
import { begin, load } from "./session.js";
import { state } from "./state.js";
import { allSliders, shelfOf } from "./stops.js";
import { followHostTheme, themeName } from "./theme.js";

function startOffline({ page, own, slider, screen, stops, parts, formulas }) {
  const known = new Map();
  const built = (manifest) => {
    state.screen = { ...assemble(manifest, parts, known), progress: null };
    // Only the stops that were exported can be shown.
    for (const control of allSliders()) if (control.name === slider) control.stops = stops.map(([value]) => value);
    return { screen: state.screen, notices: [] };
  };
  maths.typeset = new Map(formulas);
  readOwnKeys(own);
  for (const [value, manifest] of stops) shelfOf(slider).answers.set(value, built(manifest));
  begin(page, built(screen));
}

function openPage(reply) {
  const query = location.search.slice(1);
  readOwnKeys(reply.link);
  const fromServer = state.own;
  readOwnKeys(query);
  state.own = new Map([...[...state.own].filter(([key]) => key.startsWith("embed")), ...fromServer]);
  const first = !state.page;
  deliver(null);
  document.getElementById("descent-lab").scrollTo(0, 0);
  // Streamlit reads + as a space, and in a formula people mean plus.
  if (first && query.includes("+")) {
    state.page = reply.page;
    load(query);
  } else begin(reply.page, { ...reply, screen: reply.screen && assemble(reply.screen, reply.parts, new Map()) });
}

function receive(reply, send, mount, bytes) {
  channel.send = send;
  const shade = themeName();
  if (reply.id === 0 || reply.id === receive.lastId) followHostTheme(mount);
  receive.lastId = reply.id;
  if (reply.id !== 0) deliver({ ...reply, bytes });
  else if (reply.page !== state.page) openPage(reply);
  else channel.waitingFor?.resend(); // a new server has taken over, and has not heard the question
  if (shade !== themeName()) state.redraw();
}

export function startStage(setup) {
  state.setup = setup;
  mountLayout();
  if (setup.offline) return startOffline(setup.offline);
  Promise.allSettled([loadKatex().then(state.redraw), setup.plotly.then(state.redraw)]);
  addEventListener("popstate", () => pageInAddress() === state.page && load(location.search.slice(1)));
  return { receive };
}
