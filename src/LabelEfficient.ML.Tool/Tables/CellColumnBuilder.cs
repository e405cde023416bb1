using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabelEfficient.ML.Tool.Tables;

/// <summary>Collects a column's cells, and gives equal cells one code. It can be used again after each block.</summary>
internal sealed class CellColumnBuilder
{
    // A cell up to this long is its own key, so that it is found without comparing bytes.
    private const int KeyBytes = sizeof(ulong);
    private const ulong Mixer = 0x9E3779B97F4A7C15;

    // If a block's first cells all differ, as measurements do, looking up the rest would cost more than it saves.
    private const int FewestToSeemUnique = 200;

    private Slot[] _slots = new Slot[64];
    private int _shift = 64 - 6;
    private byte[] _utf8 = new byte[256];
    private int[] _starts = new int[64];
    private ushort[] _codes = new ushort[64];
    private int _distinct;
    private int _rows;

    public bool HasTypedFractions { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<byte> cell)
    {
        ushort code = _distinct == _rows && _rows >= FewestToSeemUnique ? Append(cell) : Find(cell);
        if (_rows == _codes.Length)
        {
            Array.Resize(ref _codes, 2 * _rows);
        }

        _codes[_rows++] = code;
    }

    public CellColumn Build()
    {
        var column = new CellColumn(_utf8[.._starts[_distinct]], _starts[..(_distinct + 1)], _codes[.._rows])
        {
            HasTypedFractions = HasTypedFractions,
        };
        Array.Clear(_slots);
        (_distinct, _rows, HasTypedFractions) = (0, 0, false);
        return column;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong KeyOf(ReadOnlySpan<byte> cell) => cell.Length switch
    {
        0 => 0,
        < 4 => (ulong)(cell[0] | (cell[cell.Length >> 1] << 8) | (cell[^1] << 16)),
        <= KeyBytes => MemoryMarshal.Read<uint>(cell) | ((ulong)MemoryMarshal.Read<uint>(cell[^4..]) << 32),
        _ => Hash(cell),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ulong Hash(ReadOnlySpan<byte> cell)
    {
        ulong hash = MemoryMarshal.Read<ulong>(cell[^KeyBytes..]);
        for (; cell.Length > KeyBytes; cell = cell[KeyBytes..])
        {
            hash = BitOperations.RotateLeft(hash * Mixer, 29) ^ MemoryMarshal.Read<ulong>(cell);
        }

        return hash;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Home(ulong key) => (int)(((key ^ (key >> 29)) * Mixer) >> _shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Holds(in Slot slot, ulong key, ReadOnlySpan<byte> cell) =>
        slot.Key == key
        && slot.Length == cell.Length
        && (cell.Length <= KeyBytes || cell.SequenceEqual(_utf8.AsSpan(_starts[slot.Code], cell.Length)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ushort Append(ReadOnlySpan<byte> cell)
    {
        ushort code = checked((ushort)_distinct++);
        int start = _starts[code];
        if (start + cell.Length > _utf8.Length)
        {
            Array.Resize(ref _utf8, 2 * (start + cell.Length));
        }

        if (_distinct == _starts.Length)
        {
            Array.Resize(ref _starts, 2 * _distinct);
        }

        cell.CopyTo(_utf8.AsSpan(start));
        _starts[_distinct] = start + cell.Length;
        return code;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ushort Find(ReadOnlySpan<byte> cell)
    {
        ulong key = KeyOf(cell);
        Slot[] slots = _slots;
        int index = Home(key);
        while (slots[index].IsUsed && !Holds(slots[index], key, cell))
        {
            index = (index + 1) & (slots.Length - 1);
        }

        return slots[index].IsUsed ? slots[index].Code : Insert(index, key, cell);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ushort Insert(int index, ulong key, ReadOnlySpan<byte> cell)
    {
        ushort code = Append(cell);
        _slots[index] = new Slot(key, cell.Length, code, IsUsed: true);
        if (4 * _distinct > _slots.Length)
        {
            Grow();
        }

        return code;
    }

    private void Grow()
    {
        Slot[] old = _slots;
        _slots = new Slot[2 * old.Length];
        _shift--;
        foreach (Slot slot in old)
        {
            if (slot.IsUsed)
            {
                int index = Home(slot.Key);
                while (_slots[index].IsUsed)
                {
                    index = (index + 1) & (_slots.Length - 1);
                }

                _slots[index] = slot;
            }
        }
    }

    private readonly record struct Slot(ulong Key, int Length, ushort Code, bool IsUsed);
}
