import { isIPv6 } from "node:net";
import { createSession, ObjectType, type Varbind, Version2c } from "net-snmp";
import * as z from "zod";
import { varies } from "../../../src/delivery/relay-destination.ts";
import { hostAndPort } from "../network.ts";
import { parsedBody } from "../parcels.ts";
import { refused, type SenderFactory, TAKEN } from "../sender.ts";

/** Kapacitor says this in every trap. */
const UP_TIME = 1000;

/** BER's shortest form, with a leading zero where the first bit would pass for a sign. */
function unsignedBytes(value: bigint): Buffer {
  const hex = BigInt.asUintN(64, value).toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : /^[0-7]/.test(hex) ? hex : `00${hex}`, "hex");
}

const NUMBERS: Readonly<Record<string, (value: bigint) => Omit<Varbind, "oid">>> = {
  c: (value) => ({ type: ObjectType.Counter64, value: unsignedBytes(value) }),
  i: (value) => ({ type: ObjectType.Integer, value: Number(BigInt.asIntN(32, value)) }),
  t: (value) => ({ type: ObjectType.TimeTicks, value: Number(BigInt.asUintN(32, value)) }),
};

/** Or why Kapacitor sends no trap with this value. */
function typed(type: string, text: string): Omit<Varbind, "oid"> | string {
  if (type === "s") return { type: ObjectType.OctetString, value: Buffer.from(text) };
  if (type === "n") return { type: ObjectType.Null, value: null };
  const ofNumber = NUMBERS[type];
  if (!ofNumber) return `a trap cannot hold a value of the type "${type}"`;
  const isInteger = /^[+-]?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
  return isInteger ? ofNumber(BigInt(text)) : `"${text}" is not a whole number`;
}

const withoutDot = (oid: string): string => oid.replace(/^\./, "");

/** A version 2c trap. Its parcel lists the values that depend on the event. */
export const snmptrap: SenderFactory<"snmptrap"> = (destination, { credentials }) => {
  const varying = destination.data.filter(({ value }) => varies(value));
  return {
    async send({ body }) {
      const given = parsedBody(body, z.array(z.string()).length(varying.length));
      const varbinds: Varbind[] = [];
      for (const item of destination.data) {
        const value = typed(item.type, given[varying.indexOf(item)] ?? credentials.spell(item.value));
        if (typeof value === "string") return refused(value);
        varbinds.push({ oid: withoutDot(item.oid), ...value });
      }
      const badOid = [destination, ...varbinds].find(({ oid }) => !/^\.?[0-2](\.\d+)+$/.test(oid));
      if (badOid) return refused(`"${badOid.oid}" is not an OID`);

      const { addr, community } = credentials.service("snmptrap", destination.service);
      const { host, port } = hostAndPort(addr);
      const transport = isIPv6(host) ? "udp6" : "udp4";
      const session = createSession(host, String(community), {
        version: Version2c,
        trapPort: port,
        transport,
      });
      return new Promise<typeof TAKEN>((resolve, reject) => {
        session.on("error", reject);
        session.trap(withoutDot(destination.oid), varbinds, { upTime: UP_TIME }, (error) => {
          if (!error) return resolve(TAKEN);
          const isTooLong = (error as NodeJS.ErrnoException).code === "EMSGSIZE";
          return isTooLong ? resolve(refused("the trap is too long for a datagram")) : reject(error);
        });
      }).finally(() => session.close());
    },
    sample: ({ message }) => ({
      address: "",
      body: JSON.stringify(
        varying.map(({ type, value }) => credentials.spell(value, type === "s" ? message : "0")),
      ),
    }),
  };
};
