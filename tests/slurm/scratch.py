"""A real SLURM of three nodes on this machine, in a network of its own that leads nowhere."""

import os
import shlex
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from sweep.project import wait_for

SEARCH_PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/sbin"])
TOOLS = ("slurmctld", "slurmd", "sbatch", "munged", "mungekey", "ip", "unshare", "nsenter", "nft")
CLIENTS = (
    "sbatch",
    "srun",
    "squeue",
    "scancel",
    "scontrol",
    "sinfo",
    "sacct",
    "sacctmgr",
    "sshare",
)
NODES = ("node1", "node2", "node3")


def obstacle():
    """Why it cannot start here, if it cannot."""
    if missing := [tool for tool in TOOLS if not shutil.which(tool, path=SEARCH_PATH)]:
        return f"SLURM is absent (no {missing[0]}): install slurm-wlm, munge, iproute2 and nftables"
    if os.geteuid():
        return "a scratch SLURM needs root"
    if subprocess.run(["unshare", "--net", "--uts", "true"], capture_output=True).returncode:
        return "a scratch SLURM needs a network namespace, which this machine refuses"
    return None


class ScratchSlurm:
    """`launcher` goes before any command that is to see this cluster."""

    def __init__(self, has_hosts=False):
        """If it `has_hosts`, each node has its own network, joined to the others by a bridge."""
        # Short, for the socket's sake, and open to all, as munge insists.
        self.folder = Path(tempfile.mkdtemp(prefix="slurm-", dir="/tmp"))
        self.folder.chmod(0o755)
        self._daemons = []
        self.launcher, self.launchers, self._has_hosts = [], {}, has_hosts

    def start(self):
        folder, configuration = self.folder, self.folder / "slurm.conf"
        configuration.write_text(self._configuration())
        self._write_wrappers(configuration)
        self.launcher, _ = self._new_host()
        self.launchers = dict.fromkeys(NODES, self.launcher)
        if self._has_hosts:
            self._join_hosts()
        self.call("mungekey", "--create", f"--keyfile={folder}/munge.key")
        files = (f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed"))
        self._spawn(
            "munged", "--foreground", "--origin=127.0.0.1", f"--socket={folder}/munge", *files
        )
        wait_for((folder / "munge").exists, 20)
        self._spawn("slurmctld", "-D", "-c")
        for node in NODES:
            self._spawn("slurmd", "-D", "-N", node, on=self.launchers[node])
        wait_for(
            lambda: (
                self.call("sinfo", "-hN", "-p", "main", "-o%t", check=False).split() == ["idle"] * 3
            ),
            40,
        )

    def _new_host(self):
        # It holds the namespaces, for as long as this process holds its input open.
        holder = self._spawn("unshare", "--net", "--uts", "cat", stdin=subprocess.PIPE)
        wait_for(lambda: Path(f"/proc/{holder.pid}/comm").read_text() == "cat\n")
        launcher = [
            *("nsenter", f"--target={holder.pid}", "--net", "--uts", "env"),
            f"SLURM_CONF={self.folder / 'slurm.conf'}",
            f"PATH={self.folder / 'bin'}:{SEARCH_PATH}",
        ]
        # With 127.0.0.1 alone, getaddrinfo takes the machine to have no IPv4.
        self.shell(
            "hostname localhost; ip link set lo up; ip address add 127.0.0.2/8 dev lo", launcher
        )
        return launcher, holder.pid

    def _join_hosts(self):
        """Each host's first interface leads nowhere."""
        decoy = "ip link add aaa type veth peer name end; ip link set aaa up; ip link set end up"
        self.shell(f"{decoy}; ip address add 10.9.0.1/24 dev aaa; ip link add site type bridge")
        self.shell(f"ip address add {self._address(0)}/24 dev site; ip link set site up")
        for number, node in enumerate(NODES, 1):
            self.launchers[node], holder = self._new_host()
            self.shell(
                f"{decoy}; ip address add 10.9.0.{number + 1}/24 dev aaa", self.launchers[node]
            )
            self.shell(f"ip link add {node} type veth peer name wire netns {holder}")
            self.shell(f"ip link set {node} master site up")
            self.shell(
                f"ip address add {self._address(number)}/24 dev wire; ip link set wire up",
                self.launchers[node],
            )

    def _address(self, host):
        return f"10.77.0.{host + 1}" if self._has_hosts else "127.0.0.1"

    def shell(self, script, launcher=None):
        subprocess.run([*(launcher or self.launcher), "sh", "-ec", script], check=True)

    @contextmanager
    def losing_packets(self, node, percent):
        rule = f'iifname "wire" numgen random mod 100 <= {percent - 1} drop'
        chain = f"chain input {{ type filter hook input priority 0; {rule}; }}"
        self.shell(f"echo 'table ip fault {{ {chain}; }}' | nft -f -", self.launchers[node])
        try:
            yield
        finally:
            self.shell("nft delete table ip fault", self.launchers[node])

    def stop(self):
        try:
            if len(self._daemons) > len(NODES) and (jobs := self.jobs()):
                self.call("scancel", *jobs)
                wait_for(lambda: not self.jobs(), 30)
        finally:
            for daemon in reversed(self._daemons):
                daemon.kill()
                daemon.communicate()
            shutil.rmtree(self.folder)

    def call(self, *command, check=True):
        ended = subprocess.run([*self.launcher, *command], capture_output=True, text=True)
        assert not (check and ended.returncode), ended.stderr
        return ended.stdout

    def jobs(self, *filters):
        return self.call("squeue", "--noheader", "--format=%A", *filters).split()

    def _spawn(self, *command, on=None, **options):
        with (self.folder / "daemons.log").open("a") as log:
            daemon = subprocess.Popen(
                [*(on or self.launcher), *command], stdout=log, stderr=log, **options
            )
        self._daemons.append(daemon)
        return daemon

    def _write_wrappers(self, configuration):
        """Snakemake's plugin clears SLURM_CONF, so each client sets it again."""
        (self.folder / "bin").mkdir()
        for client in CLIENTS:
            wrapper, real = self.folder / "bin" / client, shlex.quote(shutil.which(client))
            wrapper.write_text(f'#!/bin/sh\nexport SLURM_CONF={configuration}\nexec {real} "$@"\n')
            wrapper.chmod(0o755)

    def _configuration(self):
        settings = {
            "ClusterName": "tests",
            "SlurmctldHost": f"localhost({self._address(0)})",
            "AuthInfo": f"socket={self.folder}/munge",
            "StateSaveLocation": self.folder / "state",
            "SlurmdSpoolDir": self.folder / "%n",
            "SlurmctldPidFile": self.folder / "controller.pid",
            "SlurmdPidFile": self.folder / "%n.pid",
            **(
                {}
                if self._has_hosts
                else {"CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny"}
            ),
            "MailProg": "/bin/true",
            # No control groups, and nodes that claim more than the machine has.
            "ProctrackType": "proctrack/linuxproc",
            "SlurmdParameters": "config_overrides",
            "SelectType": "select/cons_tres",
            "SelectTypeParameters": "CR_CPU_Memory",
            "DefMemPerCPU": 500,
            "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
            "KillWait": 3,
            "MinJobAge": 3600,
        }
        node = "NodeHostname=localhost CPUs=8 RealMemory=16000"
        lines = [
            *(f"{key}={value}" for key, value in settings.items()),
            *(
                f"NodeName={name} {node} NodeAddr={self._address(n)} Port={6819 + n}"
                for n, name in enumerate(NODES, 1)
            ),
            "PartitionName=main Nodes=ALL Default=YES",
            "PartitionName=brief Nodes=ALL MaxTime=1",
        ]
        return "\n".join([*lines, ""])
