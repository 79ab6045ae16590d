namespace Specialized.Numerics;

internal static class Contraction
{
    // Beyond this, two programs for each variable cost more than the smaller box saves.
    private const int MostVariables = 12;

    /// <summary>
    /// Loads a polyhedron, with its box shrunk to fit where that is cheap, so that the box alone settles most signs.
    /// False if the polyhedron is proven empty.
    /// </summary>
    public static bool LoadContracted(this DualSimplex simplex, Polyhedron domain)
    {
        simplex.Load(domain);
        if (domain.Rows.Length == 0 || domain.Dimension is 0 or > MostVariables)
        {
            return simplex.Minimum([0]) < double.PositiveInfinity;
        }

        var box = new Box([.. domain.Box.Lower], [.. domain.Box.Upper]);
        Span<double> form = stackalloc double[domain.Dimension + 1];
        foreach (var sign in (ReadOnlySpan<double>)[1, -1])
        {
            var ends = sign > 0 ? box.Lower : box.Upper;
            for (var variable = 0; variable < ends.Length; variable++)
            {
                form.Clear();
                form[variable + 1] = 1;
                ends[variable] = sign * Math.Max(sign * ends[variable], simplex.Minimum(form, sign));
                if (box.Lower[variable] > box.Upper[variable])
                {
                    return false;
                }
            }
        }

        var contracted = domain with { Box = box };
        simplex.Load(contracted with { Rows = Array.FindAll(domain.Rows, row => contracted.BoxRange(row).Upper > 0) });
        return true;
    }
}
