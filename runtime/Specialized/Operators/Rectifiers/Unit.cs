namespace Specialized.Operators;

/// <summary>An unstable rectifier, and where its encoding put it in a program. What the encoding lacks is −1.</summary>
internal sealed class Unit(LinearProgram program, int layer, int neuron, Function function, int sum)
{
    public LinearProgram Program { get; } = program;

    public int Layer { get; } = layer;

    public int Neuron { get; } = neuron;

    public Function Function { get; } = function;

    /// <summary>The variable before the activation.</summary>
    public int Sum { get; } = sum;

    /// <summary>The variable after it.</summary>
    public int Value { get; set; } = -1;

    /// <summary>The binary variable that is 1 where the unit is active.</summary>
    public int Switch { get; set; } = -1;

    /// <summary>The rows value ≥ leak·sum and value ≥ sum. Making one an equation fixes that phase.</summary>
    public (int Inactive, int Active) Floors { get; set; } = (-1, -1);

    /// <summary>The variables by which the value exceeds leak·sum and sum.</summary>
    public (int Inactive, int Active) Slacks { get; set; } = (-1, -1);

    /// <summary>The row of the triangle's upper side.</summary>
    public int Chord { get; set; } = -1;

    public Interval Bounds => Program.Columns[Sum].Bounds;

    /// <summary>What a program calls a neuron's variable or row.</summary>
    public static string NameOf(string role, int layer, int neuron) => FormattableString.Invariant($"{role}_{layer}_{neuron}");

    public string Name(string role) => NameOf(role, Layer, Neuron);

    public int Slack(bool isActive) => isActive ? Slacks.Active : Slacks.Inactive;

    /// <summary>value − slope·sum.</summary>
    public Entry[] Above(double slope) => slope == 0 ? [new(Value, 1)] : [new(Value, 1), new(Sum, -slope)];

    /// <summary>Holds a triangle encoding to one phase, or with null frees it.</summary>
    public void Fix(bool? isActive)
    {
        Program.SetUpper(Floors.Active, isActive == true ? 0 : double.PositiveInfinity);
        Program.SetUpper(Floors.Inactive, isActive == false ? 0 : double.PositiveInfinity);
    }

    /// <summary>Holds the sum to the side of zero that a phase needs (6.14).</summary>
    public void RequireSign(bool isActive) =>
        Program.Restrict(Sum, isActive ? 0 : double.NegativeInfinity, isActive ? double.PositiveInfinity : 0);

    /// <summary>Redraws the triangle on other bounds.</summary>
    public void Rebound(Interval bounds)
    {
        Program.Restrict(Sum, bounds.Lower, bounds.Upper);
        var chord = Function.Relax(Bounds, LowerSlope.Adaptive).Upper;
        Program.Rows[Chord] = Program.Rows[Chord] with { Entries = Above(chord.Slope), Upper = chord.Intercept };
    }
}
