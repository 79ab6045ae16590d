namespace Specialized.Algorithms;

/// <summary>
/// Decides whether some point of a polyhedron makes several forms all at most zero, and finds likely ones. One thread's
/// work space.
/// </summary>
internal sealed class Conjunction(CancellationToken cancellation)
{
    private readonly DualSimplex _simplex = new(cancellation);

    /// <summary>After a failed refutation, the point that meets the forms with most to spare.</summary>
    public ReadOnlySpan<double> Deepest => _simplex.Point[..^1];

    /// <summary>True if no point meets them all.</summary>
    public bool Refutes(Polyhedron domain, double[][] forms) =>
        Array.Exists(forms, form => domain.BoxRange(form).Lower > 0) || Deepen(domain, forms) > 0;

    /// <summary>
    /// After a failed refutation, offers points until one is taken. The deepest may lie on a boundary that rounding
    /// crosses, or be held at zero depth by an equality, so the others keep away from one kind of boundary each.
    /// </summary>
    public bool OfferPoints(Polyhedron domain, double[][] forms, Constraint[] constraints, Func<ReadOnlySpan<double>, bool> take)
    {
        var onOutputs = forms.Where((_, index) => constraints[index].HasOutputs).ToArray();
        return take(Deepest)
            || Offer(domain with { Rows = [.. domain.Rows, .. forms.Except(onOutputs)] }, onOutputs)
            || Offer(domain with { Rows = [] }, [.. domain.Rows, .. forms])
            || Offer(domain with { Rows = forms }, domain.Rows);

        bool Offer(Polyhedron kept, double[][] deepened) => Deepen(kept, deepened) <= 0 && take(Deepest);
    }

    /// <summary>A proven lower bound on the least t with each form ≤ t·(its width on the box).</summary>
    private double Deepen(Polyhedron domain, double[][] forms)
    {
        var depth = domain.Dimension + 1;
        var rows = new double[domain.Rows.Length + forms.Length][];
        domain.Rows.CopyTo(rows, forms.Length);
        for (var index = 0; index < forms.Length; index++)
        {
            forms[index].CopyTo(rows[index] = new double[depth + 1], 0);
            rows[index][depth] = -domain.BoxRange(forms[index]).Width;
        }

        _simplex.Load(new Polyhedron(new Box([.. domain.Box.Lower, -1], [.. domain.Box.Upper, 1]), rows));
        var objective = new double[depth + 1];
        objective[depth] = 1;
        return _simplex.Minimum(objective);
    }
}
