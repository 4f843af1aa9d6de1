"""Test hosts: network namespaces that are joined only to each other, by a lossy bridge.

The bridge is in a namespace too, so this machine's own network is never touched. No namespace has
a name: each lasts as long as the processes in it, and they end with the test.
"""

import json
import os
import shutil
import subprocess
from contextlib import ExitStack

_TOOLS = ("unshare", "nsenter", "ip", "nft")


def why_no_hosts():
    """Return why test hosts cannot be created here, or "" if they can."""
    if missing := [tool for tool in _TOOLS if not shutil.which(tool)]:
        return f"test hosts need {', '.join(missing)} (util-linux, iproute2, nftables)"
    probe = ["unshare", "--net", "sh", "-c", "ip link add type veth && nft add table inet t"]
    if os.geteuid() or subprocess.run(probe, capture_output=True).returncode:
        return "test hosts need root, and a kernel with veth and nftables"
    return ""


class Host:
    """One test host. It has its own /dev/shm, so that DDS cannot bypass the network."""

    def __init__(self, stack):
        script = "mount -t tmpfs tmpfs /dev/shm && ip link set lo up && echo ready && exec cat"
        command = ["unshare", "--net", "--mount", "sh", "-c", script]
        holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        stack.enter_context(holder)
        assert holder.stdout.readline() == b"ready\n"
        self.pid = holder.pid
        self.prefix = ("nsenter", f"--target={self.pid}", "--net", "--mount")
        """The prefix of a command that is to run on this host."""

    def run(self, script):
        command = [*self.prefix, "sh", "-ec", script]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


class Lan(ExitStack):
    """Each host drops `loss` percent of the packets that reach it from the others."""

    def __init__(self, loss):
        super().__init__()
        self._loss, self._hosts = loss, []
        self._switch = Host(self)
        self._switch.run("ip link add name lan type bridge mcast_snooping 0; ip link set lan up")

    def add_host(self):
        self._hosts.append(host := Host(self))
        port = f"port{len(self._hosts)}"
        self._switch.run(
            f"ip link add name {port} type veth peer name eth0 netns {host.pid}\n"
            f"ip link set {port} master lan up"
        )
        # Drop packets before fragments are reassembled, as a real link does.
        host.run(f"""
            ip address add 192.0.2.{len(self._hosts)}/24 dev eth0
            ip link set eth0 up
            ip route add 224.0.0.0/4 dev eth0
            nft add table ip loss
            nft 'add chain ip loss in {{ type filter hook prerouting priority -450; }}'
            nft add rule ip loss in iifname eth0 counter
            nft add rule ip loss in iifname eth0 numgen random mod 100 lt {self._loss} counter drop
        """)
        return host

    def packets(self):
        """Return how many packets have reached each host, and how many of them it dropped."""
        counts = []
        for host in self._hosts:
            listed = json.loads(host.run("nft --json list table ip loss"))["nftables"]
            steps = (step for it in listed if "rule" in it for step in it["rule"]["expr"])
            counts.append(tuple(step["counter"]["packets"] for step in steps if "counter" in step))
        return counts
