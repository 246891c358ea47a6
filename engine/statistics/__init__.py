"""From events to statistics, as a stream and in constant memory."""
