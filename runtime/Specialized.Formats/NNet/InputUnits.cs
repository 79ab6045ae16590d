namespace Specialized.Formats;

/// <summary>
/// What a .nnet header says of one input: its physical value x is clipped to the limits,
/// and the layers receive (x − Mean) / Range.
/// </summary>
internal sealed record InputUnits(double Minimum, double Maximum, double Mean, double Range);
