namespace Specialized.OrTools;

/// <summary>
/// A target on one encoding of the network, with its solver. It minimises the margin until given another objective.
/// </summary>
internal sealed class TargetProgram : IDisposable
{
    /// <summary>The share of the margin's range by which a proof of infeasibility must clear zero.</summary>
    private const double Cushion = 1e-6;

    private readonly ProgramSolver _solver;
    private readonly int _margin;

    public TargetProgram(Problem problem, Target target, NeuronBounds bounds, ReluEncoding relu)
    {
        Encoding = new NetworkEncoding(bounds, relu, problem.ThrowIfStopped);
        Encoding.Require(target.Conditions);
        _margin = Encoding.MinimiseMargin(target.Terms);
        _solver = new ProgramSolver(problem, Program);
    }

    public NetworkEncoding Encoding { get; }

    public LinearProgram Program => Encoding.Program;

    public List<Unit> Units => Encoding.Units;

    /// <inheritdoc cref="ProgramSolver.WasTrusted"/>
    public bool WasTrusted => _solver.WasTrusted;

    public Solution Solve(EarlyStop stop = default) => _solver.Solve(stop);

    public void LimitMargin(double most) => Program.Restrict(_margin, upper: most);

    /// <summary>Admits only unsafe points, and those that a solver could mistake for safe.</summary>
    public void RequireUnsafe(double leeway = 0) => LimitMargin(leeway + Cushion * Program.Columns[_margin].Domain.Width);

    public double[] InputOf(Solution solution) => Encoding.Input(solution.Point);

    /// <summary>The activation pattern that a mixed-integer solution chose.</summary>
    public bool[] PatternOf(Solution solution) => [.. Units.Select(unit => solution.Point[unit.Switch] > 0.5)];

    public void Dispose() => _solver.Dispose();
}
