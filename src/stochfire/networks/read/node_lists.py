"""Moved to `files`."""

from stochfire.networks.read.files import read_node_list as read_node_list
