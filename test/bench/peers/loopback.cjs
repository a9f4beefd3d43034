// Preloaded into the peers that listen on every interface and have no setting for it.
const { Server } = require("node:net");

const { listen } = Server.prototype;
Server.prototype.listen = function listenOnLoopback(...args) {
  const onListening = args.find((arg) => typeof arg === "function");
  return listen.call(this, { port: Number(process.env.PORT), host: process.env.ADDRESS }, onListening);
};
