"""Volume tickets: from a gauge or a volume to net quantities, limits and a loading plan."""
