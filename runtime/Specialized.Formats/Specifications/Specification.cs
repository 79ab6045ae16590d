namespace Specialized.Formats;

/// <summary>
/// A property as read: the <paramref name="Unsafe"/> pairs of inputs and outputs, of which the network must produce
/// none.
/// </summary>
/// <param name="File">The file that it came from, for messages.</param>
/// <param name="InputCount">How many inputs it declares.</param>
/// <param name="OutputCount">How many outputs it declares, hidden nodes included.</param>
/// <param name="Unsafe">The unsafe set.</param>
internal sealed record Specification(string File, int InputCount, int OutputCount, Formula Unsafe)
{
    /// <summary>What a VNN-LIB 2.0 query declares; null for VNN-LIB 1.0 and for properties built in code.</summary>
    public NetworkDeclaration? Declaration { get; init; }

    /// <summary>The unsafe set, with exact literals and arithmetic. Another set is no longer what the file says in float32.</summary>
    public Formula Unsafe
    {
        get;
        init
        {
            field = value;
            InFloat32 = null;
        }
    } = Unsafe;

    /// <summary>The products that the assertions read. Each is a further output variable, and may read those before it.</summary>
    public ProductTerm[] Products { get; init; } = [];

    /// <summary>A ball that unsafe inputs also lie in. Only a property built in code has one.</summary>
    public InputBall? Ball { get; init; }

    /// <summary>The text; null for a property built in code.</summary>
    public PropertySource? Source { get; init; }

    /// <summary>
    /// For a query that declares float32: the same, read with that arithmetic. It may hold
    /// <see cref="Float32Comparison"/>s.
    /// </summary>
    public Lazy<Specification>? InFloat32 { get; init; }

    /// <summary>Comparisons that round have been widened into inequalities, or left out.</summary>
    public bool IsRelaxed { get; init; }
}

/// <summary>The network of a VNN-LIB 2.0 query. Output variables number the outputs first and the hidden nodes after them.</summary>
internal sealed record NetworkDeclaration(string Name, TensorInfo[] Inputs, HiddenNode[] Hidden, TensorInfo[] Outputs)
{
    /// <summary>Where a query has several networks, each of them; this one then has all their tensors, end to end.</summary>
    public NetworkDeclaration[] Runs { get; init; } = [];

    /// <summary>The earlier network of which this is another run.</summary>
    public string? EqualTo { get; init; }

    /// <summary>The earlier network whose structure this one has.</summary>
    public string? IsomorphicTo { get; init; }

    /// <summary>The networks that each need a file.</summary>
    public NetworkDeclaration[] Distinct => Runs.Length == 0 ? [this] : Array.FindAll(Runs, run => run.EqualTo is null);

    /// <summary>The inputs, the outputs and the hidden nodes.</summary>
    public TensorInfo[] Tensors => [.. Inputs, .. Outputs, .. Hidden.Select(node => node.Tensor)];

    public bool IsFloat32 => Array.Exists(Tensors, tensor => tensor.ElementType == ElementTypeCheck.Float32);

    public static NetworkDeclaration Of(NetworkDeclaration[] runs) => runs.Length == 1 ? runs[0] : new(
        runs[0].Name,
        [.. runs.SelectMany(run => run.Inputs)],
        [],
        [.. runs.SelectMany(run => run.Tensors.Skip(run.Inputs.Length))])
    { Runs = runs };
}

/// <summary>Σ coefficient·variable + Constant, exactly.</summary>
internal sealed record LinearTerm(Summand[] Summands, Rational Constant)
{
    public LinearTerm Renamed(Func<Variable, Variable> rename) =>
        this with { Summands = Array.ConvertAll(Summands, summand => summand with { Variable = rename(summand.Variable) }) };

    public Rational At(Func<Variable, Rational> value) =>
        Summands.Aggregate(Constant, (sum, summand) => sum + summand.Coefficient * value(summand.Variable));
}

internal sealed record ProductTerm(LinearTerm First, LinearTerm Second)
{
    public bool IsSquare => First.Constant == Second.Constant && First.Summands.SequenceEqual(Second.Summands);

    public ProductTerm Renamed(Func<Variable, Variable> rename) => new(First.Renamed(rename), Second.Renamed(rename));
}

/// <summary>The inputs within a radius of a centre, in ℓ2 or else in ℓ1.</summary>
internal sealed record InputBall(double[] Centre, double Radius, bool IsEuclidean);

/// <summary>A tensor inside the network that a query names.</summary>
internal sealed record HiddenNode(TensorInfo Tensor, string OnnxName);
