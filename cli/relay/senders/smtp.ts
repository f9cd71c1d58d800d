import addressparser from "nodemailer/lib/addressparser";
import { encodeWord } from "nodemailer/lib/mime-funcs";
import MimeNode from "nodemailer/lib/mime-node";
import * as z from "zod";
import { fits, parsedBody } from "../parcels.ts";
import { Forged, refused, type SenderFactory } from "../sender.ts";
import { MailServer } from "./mail-server.ts";

const MAIL = z.strictObject({ subject: z.string(), html: z.string(), to: z.array(z.string()).optional() });

/** As in Kapacitor, a recipient is exactly one address. So a tag's value cannot add another. */
function mailbox(text: string): { name: string; address: string } | undefined {
  const [first, second] = /\p{Cc}/u.test(text) ? [] : addressparser(text);
  const isPlain = first?.address && (text.includes("<") || text.trim() === first.address);
  return !second && isPlain && /^[^\s@]+@[^\s@]+$/.test(first.address!)
    ? { name: first.name, address: first.address! }
    : undefined;
}

/** Kapacitor keeps a line break in a subject, inside an encoded word. The library would make it a space. */
const subjectHeader = (subject: string): { prepared: true; foldLines: true; value: string } => ({
  prepared: true,
  foldLines: true,
  value: /[^\t -~]|\S{900}/.test(subject) ? encodeWord(subject, "B", 52) : subject,
});

export const smtp: SenderFactory<"smtp"> = (destination, { credentials, timeoutMs }) => {
  const server = new MailServer(timeoutMs);
  return {
    async send({ body }) {
      const { subject, html, to: rendered = [] } = parsedBody(body, MAIL);
      const { templates } = destination;
      const isRendered = (text: string, index: number): boolean =>
        !text || fits(templates[index] ?? [], text);
      if (!rendered.every(isRendered)) throw new Forged("it names other recipients");
      const service = credentials.service("smtp", destination.service);
      const from = mailbox(service.from);
      if (!from) throw new Error("the sender in [smtp] is not known: give --kapacitor-conf");
      const named = [...destination.to, ...rendered.filter(Boolean)];
      const recipients = named.length ? named : service.to;
      const to = recipients.flatMap((text) => mailbox(text) ?? []);
      if (!recipients.length) return refused("the mail has no recipient");
      if (to.length < recipients.length)
        return refused(`"${recipients.find((text) => !mailbox(text))}" is not one mail address`);

      const message = new MimeNode("text/html; charset=UTF-8", { textEncoding: "Q" })
        .setHeader({ From: from, To: to, Subject: subjectHeader(subject) })
        .setContent(html);
      const envelope = { from: from.address, to: [...new Set(to.map(({ address }) => address))] };
      return server.send(service, envelope, await message.build());
    },
    sample: ({ message }) => ({ address: "", body: JSON.stringify({ subject: message, html: message }) }),
    close: () => server.close(),
  };
};
