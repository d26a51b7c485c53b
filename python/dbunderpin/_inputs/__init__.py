"""What users describe: the plan, the member, the assumptions and the method."""
