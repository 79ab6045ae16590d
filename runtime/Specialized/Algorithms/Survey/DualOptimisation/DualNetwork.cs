namespace Specialized.Algorithms;

/// <summary>
/// The dual network with the slopes u/(u − l), which is back-substitution with parallel lines, on a box or a ball.
/// Both ConvDual and FastLin are this. One thread's work space.
/// </summary>
internal sealed class DualNetwork(Problem problem)
{
    private const int Rows = BackSubstitution.Rows;

    private readonly BoundPropagator _propagator = problem.NewPropagator();
    private readonly Conjunction _conjunction = new(problem.Cancellation);

    /// <summary>Every neuron's bounds on the last box or ball.</summary>
    public NeuronBounds Bounds => _propagator.Bounds;

    /// <summary>
    /// Relaxes the network on the batch's box, and returns each case left open, with how far its bound falls short.
    /// </summary>
    public List<(Case Case, double Shortfall)> OpenCases(CaseBatch batch, Findings findings)
    {
        var domain = new Polyhedron(batch.Region.Box, []);
        _propagator.LeastOnInputs = null;
        var outputs = _propagator.Textbook(domain.Box, LowerSlope.Parallel).Outputs;
        var open = new List<(Case, double)>();
        foreach (var @case in batch.Cases.TakeWhile(_ => !findings.IsViolated))
        {
            var forms = LowerForms(@case.Constraints);
            if (BoxTest.Shortfall(@case, domain.Box, outputs) is { } shortfall
                && !_conjunction.Refutes(domain, forms)
                && !_conjunction.OfferPoints(domain, forms, @case.Constraints, point => findings.Try(batch.Region, point))
                && !findings.Try(batch.Region, domain.Box.Centre()))
            {
                open.Add((@case, forms.Aggregate(shortfall, (least, form) => Math.Min(least, -domain.BoxRange(form).Lower))));
            }
        }

        return open;
    }

    /// <summary>
    /// Bounds each layer in turn over a ball. The relaxations then hold on the ball, though not on all of its box.
    /// </summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public void RelaxOn(Ball ball)
    {
        if (ball.Norm == Norm.Infinity)
        {
            _propagator.LeastOnInputs = null;
            _propagator.Textbook(ball.Box, LowerSlope.Parallel);
            return;
        }

        var form = new double[problem.Topology.InputCount + 1];
        _propagator.LeastOnInputs = lane => ball.Least(_propagator.Substitution.ReadForm(lane, form));
        _propagator.Tightest(ball.Box, Coverage.EveryNeuron, LowerSlope.Parallel);
    }

    /// <summary>Whether one of the case's constraints is refuted on the ball last relaxed on.</summary>
    public bool Refutes(Case @case, Ball ball) =>
        Array.Exists(LowerForms(@case.Constraints), form => ball.Least(form) > 0)
        || BoxTest.Shortfall(@case, Bounds.Inputs, Bounds.Outputs) is null;

    private double[][] LowerForms(Constraint[] constraints) =>
    [
        .. constraints.Chunk(Rows).SelectMany(some =>
        {
            _propagator.Substitution.Bound(some);
            return some.Select((_, lane) => _propagator.Substitution.ReadForm(lane));
        }),
    ];
}
