using System.ComponentModel;

namespace Specialized.Kernels;

/// <summary>Receives one row of a linear map, to become a constraint of a linear program.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IRowWriter
{
    /// <summary>Adds the terms weights[i]·source[firstColumn + i].</summary>
    void Add(int firstColumn, ReadOnlySpan<double> weights);
}
