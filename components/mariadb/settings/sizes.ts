/** The values that both size a volume and are written into the server's option file. */
export interface ServerSizes {
  redoLogBytes: number;
  gcacheBytes: number;
  maxBinlogBytes: number;
  binlogRetentionSeconds: number;
}
