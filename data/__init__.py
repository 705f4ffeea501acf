"""The scenario schema, file readers, weather to output per kW, and bundled cases."""
