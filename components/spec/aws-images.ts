export interface PublishedImage {
  owner: string;
  pattern: string;
  /** Narrower patterns to try first, in order. */
  preferred?: string[];
}

const rhel = (release: string) => `RHEL-${release}.*_HVM-*-Hourly2-GP3`;

/** The publishers' own accounts, in the commercial regions, and how they name their images. */
export const IMAGES: Record<string, PublishedImage> = {
  "debian-13": { owner: "136693071363", pattern: "debian-13-a??64-*" },
  "debian-12": { owner: "136693071363", pattern: "debian-12-a??64-*" },
  "ubuntu-24.04": { owner: "099720109477", pattern: "ubuntu/images/hvm-ssd-gp3/ubuntu-noble-24.04-*-server-*" },
  // Red Hat rebuilds old minor releases, so the newest image need not be of the latest one.
  "rhel-9": { owner: "309956199498", pattern: rhel("9"), preferred: ["9.10", "9.9", "9.8", "9.7", "9.6"].map(rhel) },
};
