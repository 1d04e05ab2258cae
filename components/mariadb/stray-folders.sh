# Keeps dot folders and lost+found out of a physical copy, for which mariadb-backup has no option. It fails on a copy of
# a table's file there. It also records an empty folder, under a name that mbstream then refuses to unpack, so each hidden
# folder gets a file that it passes over.

# stray_folders DATA_FOLDER: their paths, each ended by a zero byte.
stray_folders() {
  find "$1" -mindepth 1 -maxdepth 1 -type d '(' -name '.*' -o -name lost+found ')' -print0
}

# hiding_strays DATA_FOLDER COMMAND...: for a command that runs on the host itself.
hiding_strays() {
  local strays
  mapfile -d '' strays < <(stray_folders "$1")
  if ((${#strays[@]} == 0)); then
    "${@:2}"
  else
    # shellcheck disable=SC2016 # for the inner shell
    unshare --mount bash -ec 'until [[ $1 == -- ]]; do mount -t tmpfs hidden "$1"; touch "$1/hidden"; shift; done; exec "$@"' \
      bash "${strays[@]}" -- "${@:2}"
  fi
}

# Copies an mbstream without the files in dot folders. A chunk is a header with a path, and then a part that depends on
# its type: a payload, a new name, an offset, or nothing.
drop_dot_folders() {
  # shellcheck disable=SC2016 # Perl's variables
  perl -e 'sub take { read(STDIN, my $bytes, $_[0]) == $_[0] or die "the physical backup is cut short.\n"; $chunk .= $bytes; $bytes }
    until (eof STDIN) {
      $chunk = "";
      my ($magic, $type, $length) = unpack "a8 x a V", take(14);
      $magic eq "XBSTCK01" or die "the physical backup is damaged, or is no mbstream.\n";
      my $path = take($length);
      if ($type eq "P") { take(unpack "Q<", take(20)) } elsif ($type eq "R") { take(unpack "V", take(4)) } elsif ($type eq "S") { take(8) }
      print $chunk unless $path =~ m{^(\./)?\.[^/]+/};
    }'
}
