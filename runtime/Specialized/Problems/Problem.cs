namespace Specialized.Problems;

/// <summary>One network, one property that fits it, and a budget: what every algorithm is given.</summary>
internal sealed class Problem : IDisposable
{
    // For each neuron, about: a propagator's bounds, lines and coefficients; and the same with one thread's attack and ascent.
    private const long PropagatorBytes = 200;
    private const long ThreadBytes = 500;

    private Lazy<Specification> _linear;

    // Of an enclosed or a restated problem: the one that was posed. Of a restated one: how its points become that one's inputs.
    private Problem? _whole;
    private Func<ExactPoint, ExactPoint>? _lift;

    public Problem(Topology topology, Specification specification, VerifyOptions options, CancellationToken cancellation)
    {
        Options = options;
        Specification = SpecificationBinder.Bind(specification, topology.Graph, topology.Name);
        Arithmetic = options.ArithmeticFor(specification, topology.Graph, topology.Name);
        Topology = options.KeepsScores ? topology : ExplicitSoftmax.For(topology, Specification, Arithmetic);
        Float32Query = Arithmetic == Arithmetic.Float32 && specification.InFloat32 is { } written ? new Float32Query(written.Value) : null;
        Budget = new Budget(options, cancellation);
        _linear = new(() => Float32Query?.Relax(topology, Cancellation) ?? Specification);
    }

    /// <summary>The network, with a final softmax as layers if the property needs more than the order of its scores.</summary>
    public Topology Topology { get; private set; }

    public Graph Graph => Topology.Graph;

    /// <summary>The property with exact assertions. Proofs take theirs from <see cref="Regions"/>, which allows for float32.</summary>
    public Specification Specification { get; private set; }

    /// <summary>The same as proofs read it: in float32, widened for the rounding of its own arithmetic.</summary>
    public Specification Linear => _linear.Value;

    /// <summary>What the assertions mean where their own arithmetic is float32; otherwise null.</summary>
    public Float32Query? Float32Query { get; }

    public VerifyOptions Options { get; }

    public Arithmetic Arithmetic { get; }

    public Rounding Rounding => Topology.RoundingFor(Arithmetic);

    public Budget Budget { get; }

    /// <summary>The most threads whose work spaces fit in the budget, and at least one.</summary>
    public int Threads => (int)Math.Clamp(Budget.ShareBytes / (ThreadBytes * Topology.NeuronCount), 1, Options.Threads);

    /// <inheritdoc cref="Budget.Cancellation"/>
    public CancellationToken Cancellation => Budget.Cancellation;

    /// <inheritdoc cref="Budget.Elapsed"/>
    public TimeSpan Elapsed => Budget.Elapsed;

    /// <inheritdoc cref="Budget.TimeLeft"/>
    public TimeSpan? TimeLeft => Budget.TimeLeft;

    /// <inheritdoc cref="Budget.ThrowIfStopped"/>
    public void ThrowIfStopped() => Budget.ThrowIfStopped();

    /// <summary>A work space for one thread's bounds.</summary>
    /// <exception cref="UndecidedException">It would pass the memory limit.</exception>
    public BoundPropagator NewPropagator()
    {
        Budget.RequireRoom(PropagatorBytes * Topology.NeuronCount);
        return new BoundPropagator(Topology, Rounding) { Cancellation = Cancellation };
    }

    /// <summary>A work space for one thread's forms, within the memory budget.</summary>
    public SymbolicPass NewSymbolicPass(bool hasConstantRadii) => new(Topology, Rounding, hasConstantRadii)
    {
        Cancellation = Cancellation,
        Reserve = bytes => Budget.Reserve(bytes, "its symbolic forms"),
    };

    /// <summary>A region's zonotope or polytope, carried through the whole network.</summary>
    /// <inheritdoc cref="JoinedStar.Propagate" path="/exception"/>
    public JoinedStar Star(Region region, bool isPolytope)
    {
        var star = new JoinedStar(NewSymbolicPass(hasConstantRadii: true), new InputSymbols(region.Box), isPolytope);
        star.Propagate(region.InputConstraints);
        return star;
    }

    /// <summary>
    /// The same problem, searched on a graph whose bounds enclose this one's. The replay gate keeps to the network
    /// itself.
    /// </summary>
    public Problem Enclosed(Graph graph)
    {
        var copy = (Problem)MemberwiseClone();
        copy.Topology = new Topology(graph, new LoadedKernels(graph)) { Name = Topology.Name };
        copy._whole = _whole ?? this;
        return copy;
    }

    /// <summary>
    /// The problem in other terms, such that no unsafe point is lost. The replay gate keeps to the problem as it was posed.
    /// </summary>
    /// <param name="graph">Its maps run on this problem's kernels where they are the same.</param>
    /// <param name="specification">What is unsafe, as for <see cref="Linear"/>.</param>
    /// <param name="lift">Turns its inputs into this problem's; null where they are the same.</param>
    public Problem Restated(Graph graph, Specification specification, Func<ExactPoint, ExactPoint>? lift = null)
    {
        var copy = (Problem)MemberwiseClone();
        var kernels = new DerivedKernels(graph, [Topology]);
        copy.Topology = ReferenceEquals(graph, Graph) ? Topology : new Topology(graph, kernels) { Name = Topology.Name };
        copy.Specification = specification;
        copy._linear = new(specification);
        copy._whole = _whole ?? this;
        copy._lift = point => (lift?.Invoke(point) ?? point) is var own && _lift is not null ? _lift(own) : own;
        return copy;
    }

    /// <summary>They hold all that is unsafe, and with a ball they hold more.</summary>
    /// <exception cref="NotApplicableException">The property has products, and has not been restated without.</exception>
    public IEnumerable<Region> Regions() => Linear.Products is [] || Options.KeepsScores
        ? new RegionFinder(Linear.Products is [] ? Linear : InputSets.Of(Linear), Cancellation).Regions()
        : throw new NotApplicableException("this analysis", "it takes linear assertions only; verify with auto takes products.");

    /// <summary>What is amiss in the assertions, whatever the network.</summary>
    public List<ResultWarning> CheckAssertions() => VacuityCheck.Run(_linear.Value, Arithmetic, Cancellation);

    public IEnumerable<Case> Cases() => Regions().SelectMany(region => region.Cases(Cancellation));

    /// <summary>
    /// The replay gate: the only source of counterexamples. The candidate is first moved into the region's box.
    /// Thread-safe.
    /// </summary>
    public Counterexample? Replay(Region region, ReadOnlySpan<double> candidate)
    {
        var (whole, input) = region.ToWhole(candidate);
        return ReplayGate.Replay(_whole ?? this, whole, input, _lift);
    }

    /// <summary>Violated if any case is, Holds if all do, and otherwise the first Unknown.</summary>
    public Result SolveEachCase(Func<Case, Result> solve) => SolveEach(Cases(), @case =>
        @case.Constraints.Length == 0 && Replay(@case.Region, @case.Box.Centre()) is { } anyPoint
            ? Result.Violated(anyPoint)
            : solve(@case));

    /// <summary>Combines the results of parts that together cover the unsafe set.</summary>
    public Result SolveEach<TPart>(IEnumerable<TPart> parts, Func<TPart, Result> solve)
    {
        Result? unknown = null;
        var reliesOnTolerances = false;
        foreach (var part in parts)
        {
            ThrowIfStopped();
            var result = OrUnknown(() => solve(part));
            if (result.Verdict == Verdict.Violated)
            {
                return result;
            }

            reliesOnTolerances |= result.ReliesOnSolverTolerances;
            unknown ??= result.Verdict == Verdict.Holds ? null : result;
        }

        return unknown ?? Result.Holds(reliesOnTolerances);
    }

    /// <summary>Runs an analysis to a result, whatever stops it.</summary>
    /// <param name="analyse">The analysis.</param>
    /// <param name="findsMore">It finds more than a verdict, so it runs even where the property holds vacuously.</param>
    public Result Solve(Func<Problem, Result> analyse, bool findsMore = false)
    {
        List<ResultWarning> warnings = [];
        Result result;
        try
        {
            result = OrUnknown(() =>
            {
                warnings = CheckAssertions();
                if (findsMore || warnings is not [{ Kind: WarningKind.VacuousProof }])
                {
                    return analyse(this);
                }

                // An input without limits is refused all the same.
                _ = Linear.Products is [] ? Regions().FirstOrDefault() : null;
                return Result.Holds();
            });
        }
        catch (OperationCanceledException) when (Cancellation.IsCancellationRequested)
        {
            result = Budget.Stopped();
        }
        catch (OutOfMemoryException)
        {
            result = Result.Unknown(Budget.MemoryReason(Options));
        }

        if (result is { Verdict: Verdict.Unknown, TimedOut: false } && TimeLeft == TimeSpan.Zero)
        {
            result = Budget.Stopped() with { SafeRadius = result.SafeRadius };
        }

        warnings.AddRange(ResultWarning.OfElementType(Graph, Topology.Name, Arithmetic));
        return result.Warned(warnings) with { Arithmetic = Arithmetic, Progress = result.Progress ?? Budget.Log.Progress };
    }

    public void Dispose() => Budget.Dispose();

    private static Result OrUnknown(Func<Result> solve)
    {
        try
        {
            return solve();
        }
        catch (UndecidedException undecided)
        {
            return Result.Unknown(undecided.Message);
        }
    }
}
