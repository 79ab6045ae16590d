namespace Specialized.Algorithms;

/// <summary>
/// Neuron bounds on the box last asked for, since a property's cases mostly share one. The next box overwrites them.
/// </summary>
internal sealed class BoxBounds(Problem problem)
{
    private readonly BoundPropagator _propagator = problem.NewPropagator();
    private Box? _box;

    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public NeuronBounds On(Box box)
    {
        if (!ReferenceEquals(box, _box))
        {
            _box = null;
            _propagator.Tightest(box);
            _box = box;
        }

        return _propagator.Bounds;
    }

    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public RelaxedNetwork RelaxedOn(Box box)
    {
        On(box);
        return _propagator.Relaxed;
    }

    /// <summary>Whether back-substitution refutes one of the constraints.</summary>
    public bool Refutes(Box box, Constraint[] constraints)
    {
        On(box);
        return _propagator.Refuted(constraints).Count > 0;
    }

    /// <summary>
    /// Whether the outputs' bounds refute the case in exact arithmetic, which settles a strict condition that they only
    /// touch.
    /// </summary>
    public bool RefutesExactly(Case @case)
    {
        var outputs = On(@case.Box).Outputs;
        return Array.Exists(@case.Constraints, constraint => constraint.IsRefutedOn(@case.Box, outputs));
    }
}
