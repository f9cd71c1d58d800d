# The relay in a container. From the project's folder:
#
#   npm pack
#   docker build --file examples/relay.Containerfile --tag tick2flux-relay .
#   docker run --detach --init --restart always --stop-timeout 60 --env-file relay.env \
#     --volume /etc/tick2flux/flux:/flux:ro --volume /var/log/kapacitor:/var/log/kapacitor tick2flux-relay
#
# relay.env has INFLUX_HOST, INFLUX_ORG, INFLUX_TOKEN and credentials such as KAPACITOR_SMTP_PASSWORD.
# The paths of `log` and `exec` handlers are paths in the container: mount them, or add the programs here.
FROM node:22-slim

COPY tick2flux-*.tgz /tmp/
RUN npm install --global /tmp/tick2flux-*.tgz && rm /tmp/tick2flux-*.tgz && npm cache clean --force

USER node
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:9095').then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["tick2flux", "relay", "/flux", "--health-port", "9095"]
