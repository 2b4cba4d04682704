// One message in flight. Each holds all that its answer needs, so a lost one is simply sent again.
const WATCH_MS = 300;
const PATIENCE_MS = 30_000;

export const channel = { send: null, waitingFor: null, delay: 0 };
let nextId = Date.now() % 1e9;

export function isConnected() {
  return document.querySelector("[data-test-connection-state=CONNECTED]") !== null;
}

export function ask(message) {
  return new Promise((resolve) => {
    const id = ++nextId;
    let [attempt, sentAt, lost] = [0, 0, false];
    const resend = () => {
      [sentAt, lost] = [performance.now(), !isConnected()];
      if (!lost) channel.send({ ...message, id, attempt: attempt++ });
    };
    const timer = setInterval(() => {
      if (lost || !isConnected() || performance.now() - sentAt > PATIENCE_MS) resend();
    }, WATCH_MS);
    channel.waitingFor = { id, began: performance.now(), resolve, resend, timer };
    resend();
  });
}

export function deliver(reply) {
  const waiting = channel.waitingFor;
  if (reply.id !== waiting?.id) return;
  clearInterval(waiting.timer);
  channel.waitingFor = null;
  if (reply.spent) channel.delay = performance.now() - waiting.began - reply.spent;
  waiting.resolve(reply);
}
