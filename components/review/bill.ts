// What a plan's disks cost in a month.
import type { HostPlan } from "../capacity/plan";
import { sum } from "../capacity/statistics";
import { GiB } from "../core/units";
import { monthlyCost, planEbs, PRICE_NOTE, type EbsVolume } from "../resources/aws/ebs";
import type { StackSpec } from "../spec/schema";

export interface Bill {
  currency: string;
  /** Absent if the stack has no price. */
  monthly?: number;
  /** Where the price comes from. */
  basis?: string;
  /** On AWS, the volumes that are paid for. */
  ebs?: { name: string; volumes: (EbsVolume & { monthly: number })[] }[];
}

const cents = (amount: number) => Math.round(amount * 100) / 100;

export function billOf({ capacity, aws }: StackSpec, hosts: HostPlan[]): Bill {
  const { perGiBMonth: price, currency } = capacity.cost;
  const basis = `${price} ${currency} for a GiB`;
  if (!aws) {
    if (price === undefined) return { currency };
    return { currency, basis, monthly: cents((price * sum(hosts.map(({ diskBytes }) => diskBytes))) / GiB) };
  }
  const priced = (volume: EbsVolume) => ({
    ...volume,
    monthly: cents(price === undefined ? monthlyCost(volume) : price * volume.sizeGiB),
  });
  const ebs = hosts.map((host) => ({ name: host.name, volumes: planEbs(host, aws).map(priced) }));
  const monthly = cents(sum(ebs.flatMap(({ volumes }) => volumes.map((volume) => volume.monthly))));
  return price === undefined ? { currency: "USD", basis: PRICE_NOTE, monthly, ebs } : { currency, basis, monthly, ebs };
}
