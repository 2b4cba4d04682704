// One message in flight. Each holds all that its answer needs, so a lost one is simply sent again.
const RESEND_MS = 4000;

export const channel = { send: null, waitingFor: null, delay: 0 };
let nextId = Date.now() % 1e9;

export function ask(message) {
  return new Promise((resolve) => {
    const id = ++nextId;
    let attempt = 0;
    const resend = () => channel.send({ ...message, id, attempt: attempt++ });
    const timer = setInterval(resend, message.file ? 8 * RESEND_MS : RESEND_MS);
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
