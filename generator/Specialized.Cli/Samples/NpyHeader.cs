using System.Runtime.InteropServices;

namespace Specialized.Cli;

/// <summary>What an .npy file says of the values that follow.</summary>
/// <param name="Shape">The extent of each axis.</param>
/// <param name="IsColumnMajor">The first axis changes fastest, as in Fortran.</param>
/// <param name="Type">NumPy's description, such as &gt;f4: the byte order, the kind of value and its size.</param>
internal sealed record NpyHeader(int[] Shape, bool IsColumnMajor, string Type)
{
    /// <summary>The values are floats, integers or Booleans.</summary>
    public bool IsNumeric => Type is [_, 'f', '2' or '4' or '8'] or [_, 'i' or 'u' or 'b', '1' or '2' or '4' or '8'];

    public int ItemBytes => Type[2] - '0';

    public double[] Decode(byte[] bytes)
    {
        var values = new double[bytes.Length / ItemBytes];
        for (var index = 0; index < values.Length; index++)
        {
            var item = bytes.AsSpan(index * ItemBytes, ItemBytes);
            if (Type[0] == (BitConverter.IsLittleEndian ? '>' : '<'))
            {
                item.Reverse();
            }

            values[index] = (Type[1], ItemBytes) switch
            {
                ('f', 2) => (double)MemoryMarshal.Read<Half>(item),
                ('f', 4) => MemoryMarshal.Read<float>(item),
                ('f', _) => MemoryMarshal.Read<double>(item),
                ('i', 1) => (sbyte)item[0],
                ('i', 2) => MemoryMarshal.Read<short>(item),
                ('i', 4) => MemoryMarshal.Read<int>(item),
                ('i', _) => MemoryMarshal.Read<long>(item),
                (_, 1) => item[0],
                (_, 2) => MemoryMarshal.Read<ushort>(item),
                (_, 4) => MemoryMarshal.Read<uint>(item),
                _ => MemoryMarshal.Read<ulong>(item),
            };
        }

        return values;
    }
}
