// The program of a galerakit project, with a step of its own: every host says at login what it belongs to.
const { deployEnvironment, hostStep } = require("galerakit/program");

const { environment, outputs } = deployEnvironment();

for (const host of environment.hosts.all) {
  hostStep("motd", {
    host,
    values: { MESSAGE: `${host.name} is a database host. Change it through a pull request.` },
    apply: 'put_file /etc/motd.d/database 644 "$MESSAGE"',
    remove: "rm -f /etc/motd.d/database",
  });
}

module.exports = outputs;
