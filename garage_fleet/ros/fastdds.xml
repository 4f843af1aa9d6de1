<?xml version="1.0" encoding="UTF-8"?>
<!-- transport.py says why, and when this file is used. -->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>roomy_udp</transport_id>
      <type>UDPv4</type>
      <!-- Hundreds of shuttles report at once. Linux grants no more than net.core.rmem_max. -->
      <receiveBufferSize>4194304</receiveBufferSize>
      <!-- As many processes as ROS itself looks for on one host. -->
      <maxInitialPeersRange>32</maxInitialPeersRange>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="garage_fleet" is_default_profile="true">
    <rtps>
      <useBuiltinTransports>false</useBuiltinTransports>
      <userTransports>
        <transport_id>roomy_udp</transport_id>
      </userTransports>
      <!-- With discovery on LOCALHOST, ROS adds shared memory again. This list hides it from peers.
           It adds a second UDP transport too, so each datagram then goes over loopback twice. -->
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
      <!-- A new process often misses the answer to its first announcement, and has to wait for the next
           announcement. By default that takes up to 3 s: too long for `garage-fleet stop`. -->
      <builtin>
        <discovery_config>
          <leaseAnnouncement><sec>0</sec><nanosec>500000000</nanosec></leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
