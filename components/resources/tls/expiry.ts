import { DAY } from "../../core/units";
import { certificatesIn, subjectOf } from "./pem";

export const WARNING_DAYS = 30;

const day = (date: Date) => date.toISOString().slice(0, 10);

/** What is wrong, or soon will be, with the dates of the certificates in `pem`. It may hold hosts' and CAs' alike. */
export function certificateProblems(pem: string, now: Date): string[] {
  const certificates = certificatesIn(pem);
  if (certificates.length === 0) return ["The TLS certificate cannot be read. Raise tls.revision and run `pulumi up`."];
  return certificates.flatMap((certificate) => {
    const [start, end] = [new Date(certificate.validFrom), new Date(certificate.validTo)];
    const what = `The ${certificate.ca ? "CA" : "TLS"} certificate (${subjectOf(certificate)})`;
    const fix = certificate.ca
      ? "Change the CA as docs/tls.md describes, and run `pulumi up`."
      : "Renew it with `pulumi up`.";
    const daysLeft = Math.floor((end.getTime() - now.getTime()) / 1000 / DAY);
    if (now < start) return [`${what} is not valid before ${day(start)}. Check the clocks with \`timedatectl\`.`];
    if (now > end) return [`${what} expired on ${day(end)}. ${fix}`];
    if (daysLeft >= WARNING_DAYS) return [];
    return [`${what} expires on ${day(end)}, in ${daysLeft} ${daysLeft === 1 ? "day" : "days"}. ${fix}`];
  });
}

/** Whether a certificate is among them that a client would refuse today. */
export function hasLapsed(pem: string, now: Date): boolean {
  const certificates = certificatesIn(pem);
  const isValid = ({ validFrom, validTo }: (typeof certificates)[number]) =>
    new Date(validFrom) <= now && now <= new Date(validTo);
  // An old CA may stay in the bundle beside the one that signs.
  return [false, true].some((ca) => !certificates.some((one) => one.ca === ca && isValid(one)));
}

/**
 * A number that goes up twice in each lifetime. Certificates are renewed when it does, so no state is needed to know
 * that they are due. It counts from the CA's start, so that a new stack is not due the next day.
 */
export function renewalRound(authorityPem: string, lifetimeSeconds: number, now: Date): number {
  const start = Date.parse(certificatesIn(authorityPem)[0]?.validFrom ?? "");
  return Math.floor((now.getTime() - start) / 1000 / (lifetimeSeconds / 2));
}
