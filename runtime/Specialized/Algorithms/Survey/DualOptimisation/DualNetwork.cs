namespace Specialized.Algorithms;

/// <summary>
/// The dual network with the slopes u/(u − l), which is back-substitution with parallel lines, on a box or a ball.
/// Both ConvDual and FastLin are this. One thread's work space.
/// </summary>
internal sealed class DualNetwork(Problem problem)
{
    private const int Rows = BackSubstitution.Rows;

    private readonly BoundPropagator _propagator = new(problem.Topology, problem.Rounding) { Cancellation = problem.Cancellation };
    private readonly Conjunction _conjunction = new(problem.Cancellation);

    /// <summary>Every neuron's bounds on the last box or ball.</summary>
    public NeuronBounds Bounds => _propagator.Bounds;

    /// <summary>Relaxes the network on the batch's box, and returns each case that this leaves open with how far its bound falls short.</summary>
    public List<(Case Case, double Shortfall)> OpenCases(CaseBatch batch, Findings findings)
    {
        var domain = new Polyhedron(batch.Region.Box, []);
        var outputs = _propagator.Textbook(domain.Box, LowerSlope.Parallel).Outputs;
        var open = new List<(Case, double)>();
        foreach (var @case in batch.Cases.TakeWhile(_ => !findings.IsViolated))
        {
            var forms = LowerForms(@case.Constraints);
            if (BoxTest.Shortfall(@case, domain.Box, outputs) is { } shortfall && !_conjunction.Refutes(domain, forms)
                && !_conjunction.OfferPoints(domain, forms, @case.Constraints, point => findings.Try(batch.Region, point))
                && !findings.Try(batch.Region, domain.Box.Centre()))
            {
                open.Add((@case, forms.Aggregate(shortfall, (least, form) => Math.Min(least, -domain.BoxRange(form).Lower))));
            }
        }

        return open;
    }

    /// <summary>Bounds each layer in turn over a ball. The relaxations then hold on the ball, though not on all of its box.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public void RelaxOn(Ball ball)
    {
        if (ball.Norm == Norm.Infinity)
        {
            _propagator.Textbook(ball.Box, LowerSlope.Parallel);
            return;
        }

        var topology = problem.Topology;
        var (work, form) = (new double[IntervalArithmetic.WorkLength(topology)], new double[topology.InputCount + 1]);
        Bounds.SetInputs(ball.Box);
        _propagator.Relaxed.Relax(0, LowerSlope.Parallel);
        for (var layer = 1; layer <= topology.Last; layer++)
        {
            if (!IntervalArithmetic.Step(topology, problem.Rounding, layer, Bounds.Lower, Bounds.Upper, topology.Of(Bounds.Slack, layer), work))
            {
                throw IntervalArithmetic.Overflowed(problem.Rounding);
            }

            foreach (var rows in Enumerable.Range(0, 2 * topology.Layers[layer].Size).Chunk(Rows))
            {
                problem.ThrowIfStopped();
                _propagator.Substitution.BoundSums(layer, rows);
                foreach (var (lane, row) in rows.Index())
                {
                    var (at, least) = (topology.Offsets[layer] + row / 2, Least(ball, Read(lane, form)));
                    (Bounds.Lower[at], Bounds.Upper[at]) =
                        row % 2 == 0 ? (Math.Max(Bounds.Lower[at], least), Bounds.Upper[at]) : (Bounds.Lower[at], Math.Min(Bounds.Upper[at], -least));
                }
            }

            _propagator.Relaxed.Relax(layer, LowerSlope.Parallel);
        }
    }

    /// <summary>Whether one of the case's constraints is refuted on the ball last relaxed on.</summary>
    public bool Refutes(Case @case, Ball ball) =>
        Array.Exists(LowerForms(@case.Constraints), form => Least(ball, form) > 0) || BoxTest.Shortfall(@case, Bounds.Inputs, Bounds.Outputs) is null;

    private static double Least(Ball ball, double[] form) => ball.Least(form.AsSpan(1), form[0]);

    private double[][] LowerForms(Constraint[] constraints) =>
    [
        .. constraints.Chunk(Rows).SelectMany(some =>
        {
            _propagator.Substitution.BoundConstraints(some);
            return some.Select((_, lane) => Read(lane, new double[problem.Topology.InputCount + 1]));
        }),
    ];

    private double[] Read(int lane, double[] form)
    {
        var coefficients = _propagator.Substitution.InputCoefficients;
        form[0] = _propagator.Substitution.Constant[lane];
        for (var axis = 0; axis < form.Length - 1; axis++)
        {
            form[axis + 1] = coefficients[axis * Rows + lane];
        }

        return form;
    }
}
