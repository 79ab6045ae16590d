using System.ComponentModel;

namespace Specialized.Kernels;

/// <summary>Receives one row of a linear map, to become a constraint of a linear program.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IRowWriter
{
    /// <summary>Adds the term weight·source[column].</summary>
    void Add(int column, double weight);
}
